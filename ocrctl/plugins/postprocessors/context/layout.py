"""A text as a row of nodes, which are its words and its punctuation, and the spans of them that may be one word."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import COMMA, INITIAL, NUMBER, STOP, Vocabulary
from ocrctl.prose.tokens import APOSTROPHES, HYPHENS, LONGEST, SYMBOLS, Token, find_tokens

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
DOUBTFUL = (0.0, 2e-3, 1e-4, 1e-5, 2e-6, 5e-7)  # by its length, the frequency under which a word may be a fragment
HYPHEN, APOSTROPHE, SIGN = 4.0, 2.0, 5.0  # what each costs between two words, beside a space
_GAP = re.compile(rf"(?P<space> |[ \t]*\r?\n[ \t]*)|(?P<hyphen>[{HYPHENS}] ?)|[^\s\w]{{1,2}}|[^\s\w] | [^\s\w]|")
_MISREAD_HYPHEN = re.compile(r" ?[^\s\w][ \t]*\r?\n[ \t]*")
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
        """How often each reading stands in the text, as a word or as two with a hyphen."""
        kinds = self.spans["kind"]
        return np.bincount(self.spans["read"][(kinds == PLAIN) | (kinds == HYPHENATED)], minlength=len(self.reads))


def lay_out(text: str, vocabulary: Vocabulary) -> Layout:
    index, chances = vocabulary.index, vocabulary.chances
    reads: dict[str, int] = {}
    parts: dict[str, tuple[str, ...]] = {}
    spans: list[tuple[int, int, int, int, int, int, float, bool, bool, bool]] = []
    doubts: dict[str, bool] = {}
    run: list[tuple[int, Token, bool, str, float]] = []  # the last words that may be joined, with the gap before each
    node = done = 0
    opens = True

    def add(source: int, start: int, end: int, kind: int, read: str, saved: float, whole: bool, *words: str) -> None:
        edge, number = "\n" in text[start:end], reads.setdefault(read, len(reads))
        spans.append((source, node + 1, start, end, kind, number, saved, opens, edge, whole))
        if words:
            parts[read] = words

    for token in _words(text, vocabulary):
        start, end, word, fixed = token
        gap, done = text[done:start], end
        joint, saved, mark = _gap(gap)
        if mark is not None:
            spans.append((node, node + 1, start, start, FIXED, mark, 0.0, False, False, True))
            node, opens = node + 1, opens or mark == STOP
        if fixed or (len(word) == 1 and word.isupper() and text[end : end + 1] == "."):
            spans.append((node, node + 1, start, end, FIXED, NUMBER if fixed else INITIAL, 0.0, False, False, True))
            node, opens, run = node + 1, False, []
            continue
        if (doubtful := doubts.get(word)) is None:
            place = index.get(word.lower())
            doubtful = doubts[word] = place is None or bool(chances[place] < DOUBTFUL[min(len(word), 5)])
        edge, number = "\n" in gap or "\n" in text[end : end + 2], reads.setdefault(word, len(reads))
        spans.append((node, node + 1, start, end, PLAIN, number, 0.0, opens, edge, not doubtful))
        before, after = gap[-1:] in LETTER_LIKE, text[end : end + 1] in LETTER_LIKE
        if doubtful and (before or after):
            wide = text[start - before : start] + word + text[end : end + after]
            add(node, start - before, end + after, WIDENED, wide, SIGN * (before + after), False, word)
            done += after and not text[end + 1 : end + 2].isalnum()

        run = [] if joint is None or (word.istitle() and joint != " " and len(word) > 2) else run[-2:]
        read, whole, pieces, count, odd = word, word, (word,), int(doubtful), 0.0
        link, price = joint or "", saved
        for source, earlier, suspect, earlier_link, earlier_price in reversed(run):
            read, whole, pieces = earlier.text + link + read, earlier.text + whole, (earlier.text, *pieces)
            count, odd = count + suspect, odd + price
            if len(read) <= LONGEST and _may_join(read, pieces, count, whole.lower() in index):
                kind = HYPHENATED if link == "-" and len(pieces) == 2 else JOINED
                add(source, earlier.start, end, kind, read, odd, not count, *pieces)
            link, price = earlier_link, earlier_price
        run.append((node, token, doubtful, joint or "", saved))
        node, opens = node + 1, False

    table = np.array(spans, SPAN)
    return Layout(text, table[np.argsort(table["source"], kind="stable")], list(reads), parts)


def _words(text: str, vocabulary: Vocabulary) -> Iterator[Token]:
    """The tokens in today's letters, with an elided word's apostrophe on it, and without a possessive's `'s`."""
    for token in find_tokens(text):
        start, end, word, fixed = token
        if not word.isascii():
            word = word.translate(_OLD_FORMS)
            token = Token(start, end, word, fixed)
        if vocabulary.elides and text[end : end + 1] in ("'", "’") and text[end + 1 : end + 2].isalpha():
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


@lru_cache(maxsize=4096)
def _gap(gap: str) -> tuple[str | None, float, int | None]:
    """What a gap reads as inside a word, if it can stand in one; what it costs between two; and its class."""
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


def _may_join(read: str, pieces: tuple[str, ...], doubtful: int, listed: bool) -> bool:
    """Whether some words are worth a search as one. `doubtful` counts those that may be fragments."""
    if len(read) < 2 * len(pieces) + 1 and max(map(len, pieces)) == 1 and (read.isupper() or "." in read):
        return False  # initials, or an abbreviation
    if listed:
        return doubtful > 0 or len(pieces) == 2
    if len(pieces) == 2:
        return doubtful > 0
    return doubtful == 3 and len(read) < 16
