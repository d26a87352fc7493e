"""Fixed substitutions, of whole words and of strings wherever they stand."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self

import pydantic

from ocrctl import (
    Candidate,
    Change,
    Field,
    Lattice,
    Passage,
    PluginOptions,
    ProfileError,
    ProfilePath,
    apply_changes,
    read_rows,
)

LINE_BREAK = re.compile("[\n\r\v\f\x85\u2028\u2029]")
# A place inside a word: `don't`, `a.b/c` and a word that a hyphen breaks at a line's end are one word each.
_LETTER, _JOINT = r"[\w\u0300-\u036f]", r"(?:['’./@]|[-¬\u00ad][ \t]*\r?\n[ \t]*)"
GOES_ON = re.compile(f"{_JOINT}?{_LETTER}")
HAS_BEGUN = re.compile(rf"{_LETTER}{_JOINT}?\Z")
LOOK_BACK = 80  # characters, enough for a line break and an indent


class Options(PluginOptions):
    words: dict[str, str] = pydantic.Field(default_factory=dict)
    """Whole words or phrases, each with what to write instead, as in `{ei: el}`. Case counts."""
    path: ProfilePath | None = None
    """More of them, in a table with the columns `read` and `written`."""
    strings: dict[str, str] = pydantic.Field(default_factory=dict)
    """Strings to replace wherever they stand, as in `{ſ: s}`."""
    confidence: float = pydantic.Field(0.99, gt=0, le=1)
    """The chance that a substitution is right."""

    @pydantic.field_validator("words", "strings", mode="before")
    @classmethod
    def _plain_text(cls, pairs: object) -> object:
        for read, written in pairs.items() if isinstance(pairs, dict) else ():
            if not isinstance(written, str):
                raise ValueError(f"put quotes around what replaces '{read}'")
            if problem := _problem(str(read), written):
                raise ValueError(problem)
        return pairs

    @pydantic.model_validator(mode="after")
    def _has_work(self) -> Self:
        if not (self.words or self.strings or self.path):
            raise ValueError("there is nothing to replace; give 'words', 'strings' or 'path'")
        return self


class _Table:
    """Substitutions by their first character, so that a long table costs little more than a short one."""

    def __init__(self, pairs: Mapping[str, str]) -> None:
        self._pairs = {unicodedata.normalize(form, read): pairs[read] for read in pairs for form in ("NFD", "NFC")}
        self.lengths: dict[str, set[int]] = defaultdict(set)
        for read in self._pairs:
            self.lengths[read[0]].add(len(read))

    def at(self, text: str, start: int) -> Iterator[tuple[int, str]]:
        """Yield the end and the replacement of each entry that matches at `start`, the longest first."""
        for end in sorted((start + length for length in self.lengths.get(text[start], ())), reverse=True):
            if end <= len(text) and (written := self._pairs.get(text[start:end])) is not None:
                yield end, written


class Replacer:
    """Replaces in one pass from left to right. Words take precedence over strings, and longer matches over shorter."""

    def __init__(self, options: Options) -> None:
        self._words = _Table((_read(options.path) if options.path else {}) | options.words)
        self._strings = _Table(options.strings)
        self._starts = re.compile(f"[{re.escape(''.join({*self._words.lengths, *self._strings.lengths}))}]")
        self._confidence = options.confidence

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        merged: dict[str, Candidate] = {}
        for value, confidence, doubt in candidates:
            changes = list(self._changes(value))
            value, confidence = apply_changes(value, changes), confidence * self._confidence ** len(changes)
            same = merged.get(value, Candidate(value, 0.0, doubt))
            merged[value] = same._replace(confidence=min(same.confidence + confidence, 1.0))
        return sorted(merged.values(), key=lambda each: -each.confidence)

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        return list(self._changes(passage.text))

    def _changes(self, text: str) -> Iterator[Change]:
        done = 0
        for start in (match.start() for match in self._starts.finditer(text)):
            if start >= done and (found := self._word(text, start) or next(self._strings.at(text, start), None)):
                done, written = found
                if written != text[start:done]:
                    yield Change(start, done, written, self._confidence)

    def _word(self, text: str, start: int) -> tuple[int, str] | None:
        found = next((each for each in self._words.at(text, start) if not GOES_ON.match(text, each[0])), None)
        return found if found and not HAS_BEGUN.search(text, max(start - LOOK_BACK, 0), start) else None


def _problem(read: str, written: str) -> str | None:
    if not read:
        return "what is to be replaced cannot be empty"
    return "a substitution cannot hold a line break" if LINE_BREAK.search(read + written) else None


def _read(path: Path) -> dict[str, str]:
    found = list(read_rows(path))
    if found and len(found[0][1]) == 1:  # rows like `Lev, Ley` pass for one value each, as `SMITH, JOHN` is
        found = list(read_rows(path, delimiter=","))
    rows = ((line, [cell.strip() for cell in cells]) for line, cells in found if any(cells))
    header = [name.lower() for name in next(rows, (0, []))[1]]
    if not {"read", "written"} <= set(header):
        raise ProfileError(f"{path}: the first line must name the columns 'read' and 'written'")
    pairs = {}
    for line, cells in rows:
        row = dict(zip(header, cells, strict=False))
        read, written = row.get("read", ""), row.get("written")
        if written is None:
            raise ProfileError(f"{path}: line {line} has no cell under 'written'")
        if problem := _problem(read, written):
            raise ProfileError(f"{path}: line {line}: {problem}")
        pairs[read] = written
    if not pairs:
        raise ProfileError(f"{path}: the table has no substitutions")
    return pairs


def build(options: Options) -> Replacer:
    return Replacer(options)
