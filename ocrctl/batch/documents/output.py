"""Write corrected documents, each in its own format, to a file or to a folder that mirrors the input."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Self

from ocrctl.batch.documents.sources import PLAIN, PLAIN_SUFFIXES, Source, suffix_of
from ocrctl.batch.inputs import Inputs, format_of
from ocrctl.core.base.atomic import STANDARD, writing
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Change, Document, Passage
from ocrctl.core.contracts.records import FieldResult, Result
from ocrctl.core.io.cells import names_image
from ocrctl.core.pipeline.plan import Plan


class PlaceTakenError(InputError):
    """Two inputs would be written to one file."""


def implied_path(result: Result) -> PurePath:
    """Return a document's path in an output folder as its id implies it: the id has a slash for each subfolder."""
    return _inside(PurePath(*PurePath(result.source.get("input", "")).parts[-1 - result.id.count("/") :]))


def relative_path(result: Result) -> PurePath:
    """Return a document's path in an output folder: the one that its result records, or else the implied one."""
    noted = result.source.get("relative")
    return _inside(PurePath(noted)) if isinstance(noted, str) and noted else implied_path(result)


def note_path(result: Result, source: Source | None, inputs: Sequence[str]) -> None:
    """Record a document's output path in its result, unless the id implies it. `source` is None for an image."""
    relative = source.relative if source else _image_path(result.source["input"], inputs)
    if relative != implied_path(result):
        result.source["relative"] = relative.as_posix()


def _image_path(name: str, inputs: Sequence[str]) -> PurePath:
    path = Path(name)
    return path.relative_to(next((each for each in map(Path, inputs) if each in path.parents), path.parent))


def _inside(path: PurePath) -> PurePath:
    """Strip the root and any `..` from a path. Results are untrusted, and must not write outside the output folder."""
    return PurePath(*[part for part in path.parts if part not in ("..", path.anchor)] or ["text"])


@dataclass
class DocumentOutput:
    """Where corrected documents go."""

    name: str
    to: str | None
    """None for each document's own format."""
    is_folder: bool
    inputs: Sequence[str]

    def __post_init__(self) -> None:
        self._taken: set[Path] = set()

    @classmethod
    def choose(cls, plan: Plan, inputs: Inputs, name: str, to: str | None, first_input: str) -> Self | None:
        """Return where documents go, or None if results are wanted. The file of the run's first record decides."""
        is_folder = name != STANDARD and (name.endswith(("/", os.sep)) or Path(name).is_dir())
        if not inputs.holds_text(first_input):
            if to and inputs.documents.is_format(to):
                raise InputError(f"--to {to} is for documents of running text, and these are records. Try --to csv.")
            return None
        if names_image(first_input):
            return cls._for_images(inputs, name, to, is_folder)
        first = inputs.sources[first_input]
        if to and not inputs.documents.is_format(to):
            if is_folder:
                raise InputError(f"{name} is a folder, and --to {to} writes one file; name that file")
            return None
        several = len(inputs.names) > 1 or Path(inputs.names[0]).is_dir()
        own_suffix = first.format == "tesseract-tsv" and suffix_of(name) == ".tsv" and not several
        if not (to or is_folder or own_suffix) and format_of(plan, name):
            return None
        if several and not is_folder and (name == STANDARD or suffix_of(name) or Path(name).exists()):
            raise InputError("several documents need a folder, as in -o fixed/. For one file of them, use --to jsonl.")
        if not (to or several or is_folder) and suffix_of(name) in PLAIN_SUFFIXES:
            to = None if suffix_of(first.name) in PLAIN_SUFFIXES else PLAIN
        return cls(name, to, is_folder or several, inputs.names)

    @classmethod
    def _for_images(cls, inputs: Inputs, name: str, to: str | None, is_folder: bool) -> Self | None:
        """Return None, for results, unless plain text is asked for by `--to`, by a folder or by a `.txt` name."""
        if not (to == PLAIN or (not to and (is_folder or suffix_of(name) in PLAIN_SUFFIXES))):
            return None
        if not is_folder and (len(inputs.names) > 1 or Path(inputs.names[0]).is_dir()):
            raise InputError(
                "the texts of several images need a folder, as in -o texts/. For one file, use --to jsonl."
            )
        return cls(name, PLAIN, is_folder, inputs.names)

    def write_image(self, name: str, result: FieldResult) -> None:
        """Write the text that was read in an image."""
        document = Document(passage=Passage(result.read), place=str)
        self.write(Source(name, PLAIN, _image_path(name, self.inputs)), document, result)

    def write(self, source: Source, document: Document, result: FieldResult) -> None:
        if self.to not in (None, PLAIN, source.format):
            raise InputError(f"{source.name} is {source.format}, and cannot become {self.to}. Try --to text.")
        is_plain = document.rewrite is None or (self.to == PLAIN != source.format)
        if document.rewrite is None and self.to not in (None, PLAIN):
            raise InputError(f"ocrctl reads {self.to} but does not write it. Try --to text or --to jsonl.")
        if document.rewrite and not is_plain:
            made = [each for each in result.changes or () if each.after != each.before]
            content = document.rewrite([Change(each.start, each.end, each.after, each.confidence) for each in made])
        else:
            content = (result.value if result.value.endswith("\n") else f"{result.value}\n").encode(errors="replace")
        with writing(self._target(source, is_plain), [source.name, *self.inputs]) as stream:
            stream.write(content)

    def _target(self, source: Source, is_plain: bool) -> str:
        if not self.is_folder:
            return self.name
        relative = PurePath(str(source.relative).removesuffix(".gz")) if is_plain else source.relative
        choices = [relative.with_suffix(".txt"), PurePath(f"{relative}.txt")] if is_plain else [relative]
        beside = Path(source.name).parent
        for place, choice in enumerate(choices, 1):
            has_owner = place < len(choices) and (beside / choice.name).exists()
            if (target := Path(self.name, choice)) not in self._taken and not has_owner:
                self._taken.add(target)
                return str(target)
        raise PlaceTakenError(f"{source.name}: another input has taken its place, {target}. Correct the two apart.")
