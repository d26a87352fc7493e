"""Tokenise a text into a chain of nodes (words and punctuation), and find the spans of nodes that may be one word."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from string import digits
from typing import NamedTuple

import numpy as np

from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import COMMA, INITIAL, NUMBER, STOP, Vocabulary
from ocrctl.toolkit.text.tokens import APOSTROPHES, HYPHENS, LONGEST, SYMBOLS, Token, find_tokens

PLAIN, FIXED, JOINED, HYPHENATED, WIDENED = range(5)
"""A span is one word, what never changes, several words, the same with a hyphen, or a word and the signs beside it."""

SPAN = np.dtype(
    [
        *((name, "i4") for name in ("source", "target", "start", "end", "kind")),
        ("read", "i4"),  # its place in `reads`; for a fixed span, its class
        ("saved", "f4"),  # what the punctuation inside it would cost, if it were punctuation
        ("opens", "?"),  # whether a capital is expected here
        ("edge", "?"),  # whether a line ends or starts at a plain word, or inside several
        ("whole", "?"),  # whether none of its words looks like a fragment
    ]
)
LETTER_LIKE = frozenset(SYMBOLS + "«»/[]") - frozenset("$£€¥%#@§°+=©®™&*")  # at the edge of a word
UNLIKELY_JOIN = 0.1  # two whole words are not tried as a listed one that is this much rarer than they are together
DOUBTFUL = (0.0, 2e-3, 1e-4, 1e-5, 2e-6, 5e-7)  # by its length, the frequency under which a word may be a fragment
COMPOUND = 3  # a hyphen beside a rare word stays, unless the word without it is this much commoner: tip-toeing
HYPHEN, APOSTROPHE, SIGN = 4.0, 2.0, 5.0  # what each costs between two words, beside a space
_GAP = re.compile(rf"(?P<space>[ \xa0]|[ \t]*\r?\n[ \t]*)|(?P<hyphen>[{HYPHENS}] ?)|[^\s\w]{{1,2}}|[^\s\w] | [^\s\w]|")
_MISREAD_HYPHEN = re.compile(r" ?[^\s\w][ \t]*\r?\n[ \t]*")
_BROKEN = re.compile(r"(\w{3,})[-‐][ \t]*\r?\n[ \t]*(\w{3,})")
_OLD_FORMS = str.maketrans({"ſ": "s", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"})
_PREFIX = re.compile(r"(\w{1,2}|\w{0,5}qu)'(?=\w\w)", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    text: str
    spans: Array
    """In the order of their first nodes."""
    reads: list[str]
    """The distinct readings of the spans."""
    parts: dict[str, tuple[str, ...]]
    """The words in each reading that is more than one plain word."""

    def counts(self) -> Array:
        """Return how often each reading occurs in the text, as a word or as two with a hyphen."""
        kinds = self.spans["kind"]
        return np.bincount(self.spans["read"][(kinds == PLAIN) | (kinds == HYPHENATED)], minlength=len(self.reads))


class _Word(NamedTuple):
    """A word type: the properties of a distinct word of the text."""

    text: str
    lower: str
    number: int
    chance: float
    doubtful: bool
    """Whether it may be a fragment."""


_Link = tuple[_Word, int, int, str, float]  # a word, its node, its start, and the reading and cost of the gap before it


def lay_out(text: str, vocabulary: Vocabulary) -> Layout:
    index, chances = vocabulary.index, vocabulary.chances
    reads: dict[str, int] = {}
    parts: dict[str, tuple[str, ...]] = {}
    seen: dict[str, _Word] = {}
    spans: list[tuple[int, int, int, int, int, int, float, bool, bool, bool]] = []
    run: list[_Link] = []  # the last words, while they may be joined
    node = done = 0
    opens = True

    def add(source: int, start: int, end: int, kind: int, read: str, saved: float, words: Sequence[_Word]) -> None:
        edge, whole = "\n" in text[start:end], not any(word.doubtful for word in words)
        spans.append(
            (source, node + 1, start, end, kind, reads.setdefault(read, len(reads)), saved, opens, edge, whole)
        )
        parts[read] = tuple(word.text for word in words)

    for start, end, read, fixed in _words(text, vocabulary):
        gap, done = text[done:start], end
        joint, saved, mark = _gap(gap)
        if mark is not None:
            spans.append((node, node + 1, start, start, FIXED, mark, 0.0, False, False, True))
            node, opens = node + 1, opens or mark == STOP
        following = text[end : end + 2]
        if fixed or (len(read) == 1 and read.isupper() and following[:1] == "."):
            spans.append((node, node + 1, start, end, FIXED, NUMBER if fixed else INITIAL, 0.0, False, False, True))
            node, opens, run = node + 1, False, []
            continue
        if (word := seen.get(read)) is None:
            chance = float(chances[place]) if (place := index.get(lower := read.lower())) else 0.0
            number = reads.setdefault(read, len(reads))
            word = seen[read] = _Word(read, lower, number, chance, chance < DOUBTFUL[min(len(read), 5)])
        edge = "\n" in gap or "\n" in following
        spans.append((node, node + 1, start, end, PLAIN, word.number, 0.0, opens, edge, not word.doubtful))
        if word.doubtful:
            before, after = gap[-1:] in LETTER_LIKE, following[:1] in LETTER_LIKE
            if before or after:
                wide = text[start - before : start] + read + following[:after]
                add(node, start - before, end + after, WIDENED, wide, SIGN * (before + after), [word])
                done += after and not following[1:].isalnum()

        run = [] if joint is None or (joint != " " and len(read) > 2 and read.istitle()) else run[-2:]
        run.append((word, node, start, joint or "", saved))
        if len(run) > 1 and (word.doubtful or run[-2][0].doubtful or run[-2][0].lower + word.lower in index):
            for links in _joinable(run, vocabulary):
                (first, source, begin, _, _), *rest = links
                joined = first.text + "".join(link[3] + link[0].text for link in rest)
                if len(joined) <= LONGEST:
                    kind = HYPHENATED if joint == "-" and len(links) == 2 else JOINED
                    add(source, begin, end, kind, joined, sum(link[4] for link in rest), [link[0] for link in links])
        node, opens = node + 1, False

    table = np.array(spans, SPAN)
    return Layout(text, table[np.argsort(table["source"], kind="stable")], list(reads), parts)


def _joinable(run: list[_Link], vocabulary: Vocabulary) -> Iterator[list[_Link]]:
    """Yield the last two words and the last three, if they are worth searching as one word."""
    (left, *_), (right, _, _, joint, _) = run[-2:]
    if len(left.text) == len(right.text) == 1 and (joint == "." or (left.text + right.text).isupper()):
        return  # initials, or an abbreviation
    if joint == "(" or (joint == "." and left.text.isupper() and len(left.text) > 2):
        return  # as in word(s) and CHOC.MILK
    whole, doubts = left.lower + right.lower, left.doubtful + right.doubtful
    if joint == "-" and whole in vocabulary.index:
        rarer = min(left.chance, right.chance)
        if rarer < DOUBTFUL[-1] and vocabulary.chances[vocabulary.index[whole]] < COMPOUND * rarer:
            return
    if doubts or vocabulary.chances[vocabulary.index[whole]] > UNLIKELY_JOIN * left.chance * right.chance:
        yield run[-2:]
    if len(run) == 3 and doubts:
        whole, doubts = run[0][0].lower + whole, doubts + run[0][0].doubtful
        if whole in vocabulary.index or (doubts == 3 and len(whole) < 14):
            yield run


def _words(text: str, vocabulary: Vocabulary) -> Iterator[Token]:
    """Yield the tokens in modern letters, with an elided word's apostrophe, and without a possessive's `'s`."""
    for token in find_tokens(text):
        start, end, word, fixed = token
        if end - start > len(word) and (halves := _compound(text, token, vocabulary)):
            yield from halves
            continue
        if not word.isascii():
            word = word.translate(_OLD_FORMS)
            token = Token(start, end, word, fixed)
        if word[-1].isdigit() and len(stem := word.rstrip(digits)) > 2 and not fixed:
            number = vocabulary.index.get(stem.lower())  # a word and the number of a note, or a code
            token = Token(start, end, word, bool(number and vocabulary.chances[number] > DOUBTFUL[4]))
        elif vocabulary.elides and text[end : end + 1] in ("'", "’") and text[end + 1 : end + 2].isalpha():
            token = Token(start, end + 1, word + "'", fixed and word != "1")
        elif "'" in word and not fixed and word.lower() not in vocabulary.index:
            prefix = _PREFIX.match(word)
            if prefix and text[start + prefix.end() - 1] in APOSTROPHES:
                cut = prefix.end()
                if vocabulary.elides or (word[0].isupper() and word[cut].isupper()):
                    yield Token(start, start + cut, word[:cut], not vocabulary.elides)
                    start, word = start + cut, word[cut:]
            if word[-2:] in ("'s", "'S") and len(word) > 2 and text[end - 2] in APOSTROPHES:
                end, word = end - 2, word[:-2]
            token = Token(start, end, word, word.lower().replace("'d", "ed") in vocabulary.index and "'d" in word)
        yield token


def _compound(text: str, token: Token, vocabulary: Vocabulary) -> list[Token]:
    """Return the two halves of a compound such as `well-known`, if its own hyphen ends a line."""
    match = _BROKEN.fullmatch(text, token.start, token.end)
    if not match or token.fixed:
        return []
    numbers = [vocabulary.index.get(word.lower()) for word in (token.text, *match.groups())]
    whole, left, right = (vocabulary.chances[number] if number else 0.0 for number in numbers)
    is_two = min(left, right) > DOUBTFUL[3] and left * right > whole
    return [Token(*match.span(half), match[half], False) for half in (1, 2)] if is_two else []


@lru_cache(maxsize=4096)
def _gap(gap: str) -> tuple[str | None, float, int | None]:
    """Return how a gap reads inside a word (None if it cannot be in one), its cost between two words, and its class."""
    return *_joint(gap), _mark(gap)


def _joint(gap: str) -> tuple[str | None, float]:
    if _MISREAD_HYPHEN.fullmatch(gap):
        return "-", HYPHEN
    match = _GAP.fullmatch(gap)
    if not match:
        return None, 0.0
    if match["hyphen"]:
        return "-", HYPHEN
    if match["space"] or not gap:
        return " " * bool(gap), 0.0
    return gap, APOSTROPHE if gap in APOSTROPHES or gap[-1] == " " else SIGN


def _mark(gap: str) -> int | None:
    if any(char in gap for char in ".!?") or gap.count("\n") > 1:
        return STOP
    return COMMA if any(char in gap for char in ',;:()"“”—') else None
