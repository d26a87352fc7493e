"""Join a document's tokens into a passage in reading order, and map changes to the passage back to token edits."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ocrctl import Change, Document, Passage, Reading, Word, apply_changes
from ocrctl.toolkit.markup._alignment import regroup
from ocrctl.toolkit.markup._scores import Choices, alternatives, rescale
from ocrctl.toolkit.markup._source import Source

T = TypeVar("T")

HYPHENS = ("-", "\xad", "¬", "\u2010", "\u2e17")


@dataclass(slots=True, eq=False)
class Token(Generic[T]):
    """The smallest unit of text in a file: a word, or a whole line where words are not marked.

    Attributes:
        text: The recognised text. Its whitespace is normalised.
        id: The token's id in the file, shown in the location of a change. By default it is the line's.
        confidence: The engine's confidence from 0 to 1, if it gives one.
        rivals: The engine's n-best alternatives for the whole token, which become `Word.rivals`.
    """

    text: str
    origin: T
    """Whatever the format needs to find the token again when writing, such as its element."""
    id: str = ""
    confidence: float | None = None
    rivals: Choices = ()
    slots: Sequence[Choices] = ()
    """An n-best list for each character. They are aligned to `text`, so some may be missing or extra."""

    def __post_init__(self) -> None:
        self.text = " ".join(self.text.split())


@dataclass(frozen=True)
class Edit(Generic[T]):
    """A replacement of adjacent tokens on one line.

    Attributes:
        old: The tokens to replace, at least one.
        new: The words that they become. It is empty for a deletion.
        confidence: The probability that the edit is right.
    """

    old: Sequence[Token[T]]
    new: Sequence[str]
    confidence: float

    @property
    def reshapes(self) -> bool:
        """Whether the edit splits, merges or deletes tokens, and does not just change one token's text."""
        return not len(self.old) == len(self.new) == 1


def edits_between(tokens: Sequence[Token[T]], text: str, confidence: float) -> Iterator[Edit[T]]:
    """Yield the edits that turn `tokens` into `text`. A token with spaces inside stays one token."""
    words = text.split()
    for before, after in regroup([token.text for token in tokens], words):
        old, new = tokens[before.start : before.stop], words[after.start : after.stop]
        yield Edit(old, [" ".join(new)] if new and any(" " in token.text for token in old) else new, confidence)


class Transcript(Generic[T]):
    """Builds a `Document` from tokens. Add pages, blocks and lines in reading order, then call `document` or
    `writable`.
    """

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._tokens: list[Token[T]] = []
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._lines: list[str] = []
        self._marks: dict[Token[T], str] = {}
        self._gap = ""
        self._page = self._line = 0

    def new_page(self, number: int | None = None) -> None:
        """Start a page. `number` counts from 1, and defaults to the next."""
        self._page, self._line = number or self._page + 1, 0
        self.new_block()

    def new_block(self) -> None:
        """Start a paragraph or other block, which a blank line separates from the last."""
        self._gap = "\n\n"

    def add_line(self, tokens: Iterable[Token[T]], id: str = "") -> None:
        """Add a line, skipping empty tokens. A line-end hyphen of any kind becomes `-`, and is restored in edits.

        `id` is given to the tokens that have none.
        """
        kept = [token for token in tokens if token.text]
        if not kept:
            return
        if _is_broken(last := kept[-1].text, HYPHENS[1:]):
            self._marks[kept[-1]], kept[-1].text = last[-1], last[:-1] + "-"
        self._line += 1
        line = f"page {self._page or 1}, line {self._line}"
        for token in kept:
            gap, start = (self._gap, self._ends[-1] + len(self._gap)) if self._tokens else ("", 0)
            self._pieces += gap, token.text
            self._tokens.append(token)
            self._starts.append(start)
            self._ends.append(start + len(token.text))
            self._lines.append(line)
            token.id, self._gap = token.id or id, " "
        self._gap = "\n"

    def document(self, pairs: Mapping[str, Reading] | None = None) -> Document:
        """Return a read-only document. `pairs` holds its form fields by key, if it has any."""
        return Document(passage=self._passage(), place=self._place, pairs=pairs or {})

    def writable(self, source: Source, write: Callable[[Sequence[Edit[T]]], bytes]) -> Document:
        """Return a document that can be written back with corrections.

        Args:
            source: The file, whose bytes are returned as they are if nothing changes.
            write: Applies some edits and returns the new file's bytes. It gets at least one edit, in reading order.
        """
        passage = self._passage()

        def rewrite(changes: Sequence[Change]) -> bytes:
            edits = list(self._edits(passage.text, changes))
            return write(edits) if edits else source.content

        return Document(passage=passage, place=self._place, rewrite=rewrite)

    def _passage(self) -> Passage:
        placed = zip(self._tokens, self._starts, strict=True)
        return Passage("".join(self._pieces), [word for token, start in placed for word in _words(token, start)])

    def _place(self, offset: int) -> str:
        if not self._tokens:
            return "page 1"
        index = max(bisect_right(self._starts, offset) - 1, 0)
        return ", ".join(filter(None, [self._lines[index], self._tokens[index].id]))

    def _edits(self, text: str, changes: Sequence[Change]) -> Iterator[Edit[T]]:
        for first, last, near in self._clusters(text, changes):
            start = self._starts[first]
            moved = [change._replace(start=change.start - start, end=change.end - start) for change in near]
            after = apply_changes(text[start : self._ends[last]], moved)
            for edit in edits_between(self._tokens[first : last + 1], after, min(each.confidence for each in near)):
                if (mark := self._marks.get(edit.old[-1])) and edit.new and _is_broken(edit.new[-1], ("-",)):
                    yield Edit(edit.old, [*edit.new[:-1], edit.new[-1][:-1] + mark], edit.confidence)
                else:
                    yield edit

    def _clusters(self, text: str, changes: Sequence[Change]) -> list[tuple[int, int, list[Change]]]:
        """Group changes that touch the same tokens. Return each group's first token, last token and changes."""
        clusters: list[tuple[int, int, list[Change]]] = []
        for change in _line_by_line(text, changes):
            first, last = bisect_left(self._ends, change.start), bisect_right(self._starts, change.end) - 1
            near: list[Change] = []
            if clusters and first <= clusters[-1][1]:
                first, _, near = clusters.pop()
            if first <= last:
                near.append(change)
                clusters.append((first, last, near))
        return clusters


def _is_broken(word: str, signs: tuple[str, ...]) -> bool:
    return word.endswith(signs) and bool(word[-2:-1].strip())


def _line_by_line(text: str, changes: Iterable[Change]) -> Iterator[Change]:
    """The changes, cut at line breaks, without the parts that change nothing."""
    for change in changes:
        start = change.start
        for before, after in zip(text[start : change.end].split("\n"), change.after.split("\n"), strict=True):
            if before != after:
                yield Change(start, start + len(before), after, change.confidence)
            start += len(before) + 1


def _words(token: Token[T], start: int) -> Iterator[Word]:
    """Yield each word of a token with its scores. A whole line's alternative applies to the words where it differs."""
    slots = alternatives(token.text, token.slots)
    if token.confidence is None and not token.rivals and not slots:
        return
    words = token.text.split()
    rivals: list[list[tuple[str, float | None]]] = [[] for _ in words]
    for rival, score in token.rivals:
        others = rival.split()
        for before, after in regroup(words, others):
            if len(before) == 1 and after:
                rivals[before.start].append((" ".join(others[after.start : after.stop]), score))
    offset = 0
    for word, found in zip(words, rivals, strict=True):
        end = offset + len(word)
        ranked = rescale(word, [(word, token.confidence), *found])[1:] if found else ()
        yield Word(start + offset, start + end, token.confidence, ranked, slots and slots[offset:end])
        offset = end + 1
