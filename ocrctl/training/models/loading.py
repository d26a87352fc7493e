"""Load training and held-out samples from the user's inputs."""

import logging
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from ocrctl.batch.truth import Truth
from ocrctl.core.base.atomic import STANDARD
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import note_inputs
from ocrctl.core.io.cells import names_image
from ocrctl.core.io.folders import Files
from ocrctl.core.io.images import load_image
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.stream import MOST_LOGGED
from ocrctl.training.models.arrays import read_arrays
from ocrctl.training.models.labels import TRANSCRIPT, Labelled, NoLabelsError, from_files, from_table, truth_beside
from ocrctl.training.models.samples import Samples

log = logging.getLogger("ocrctl")


class SampleLoader:
    """Loads the samples of one training run, and counts the unreadable and unlabelled images."""

    def __init__(self, plan: Plan, column: str | None) -> None:
        self.unreadable = self.unlabelled = 0
        self._plan, self._column = plan, column
        self._truth = cache(lambda name: Truth.read(plan, name))
        self._takers: dict[tuple[str, str], str] = {}  # the input that took each id of each truth

    def gather(self, inputs: Sequence[str], held_out: Sequence[str], truths: Sequence[str]) -> tuple[Samples, Samples]:
        """Return the training and the held-out samples. `truths` has one file for all inputs, or one each, in order."""
        for name in (*inputs, *held_out, *truths):
            if name != STANDARD and not Path(name).exists():
                raise InputError(f"{name}: no such file")
            note_inputs([name])
        if both := {Path(name).resolve() for name in inputs} & {Path(name).resolve() for name in held_out}:
            raise InputError(f"{min(both).name} cannot be both learnt from and held out")
        takers, held_takers = ([name for name in names if not _is_arrays(name)] for names in (inputs, held_out))
        if len(truths) == 1:
            given = dict.fromkeys(takers or held_takers, truths[0])
        elif not truths or len(truths) in (len(takers), len(takers) + len(held_takers)):
            given = dict(zip(takers + held_takers, truths, strict=False))
        else:
            raise InputError(f"give --truth once, or once for each of the {len(takers)} tables and folders, in order")
        return self._read(inputs, given, None), self._read(held_out, given, truths[0] if len(truths) == 1 else None)

    def _read(self, names: Sequence[str], given: dict[str, str], spare: str | None) -> Samples:
        """Load some inputs. `spare` is the fallback ground truth for one that has no other labels."""
        samples = Samples()
        for name in names:
            if _is_arrays(name):
                self._add_arrays(name, samples)
                continue
            try:
                labelled = self._labelled(name, given.get(name))
            except NoLabelsError:
                if not spare:
                    raise
                labelled = self._labelled(name, spare)
            self._add_files(name, labelled, samples)
        return samples

    def _labelled(self, name: str, truth_name: str | None) -> list[Labelled]:
        is_table = not (Path(name).is_dir() or names_image(name))
        if truth_name := truth_name or (truth_beside(name) if is_table else None):
            note_inputs([truth_name])
        truth = self._truth(truth_name) if truth_name else None
        if is_table:
            labelled = list(from_table(self._plan, name, truth, self._column))
        else:
            labelled = list(from_files(name, list(Files([name]).of(name, (TRANSCRIPT,))), truth, self._column))
        if truth:
            self._claim(truth, name, labelled)
        return labelled

    def _claim(self, truth: Truth, name: str, labelled: Sequence[Labelled]) -> None:
        """Reject ground truth that has none of an input's ids, or an id that two inputs share."""
        ids = [each.id for each in labelled if each.label is not None]
        if labelled and not ids:
            raise InputError(f"{truth.name} has none of the ids of {name}, such as '{labelled[0].id}'")
        for identifier in ids:
            if (taker := self._takers.setdefault((truth.name, identifier), name)) != name:
                raise InputError(f"{taker} and {name} both have the id '{identifier}'; give each a --truth of its own")

    def _add_arrays(self, name: str, samples: Samples) -> None:
        images, labels, writers = read_arrays(name)
        if not all(labels):
            kept = [place for place, label in enumerate(labels) if label]
            self.unlabelled += len(labels) - len(kept)
            images, labels, writers = images[kept], [labels[at] for at in kept], [writers[at] for at in kept]
        samples.add(images, labels, writers)

    def _add_files(self, name: str, labelled: Iterable[Labelled], samples: Samples) -> None:
        images, labels, writers, unknown = [], [], [], []
        for identifier, path, label, writer in labelled:
            if isinstance(path, InputError):
                self._report(path)
                continue
            note_inputs([path], are_many=True)
            if not label:
                self.unlabelled += 1
                unknown += [identifier] * (label is None)
                continue
            try:
                images.append(load_image(path))
            except InputError as error:
                self._report(error)
                continue
            labels.append(label)
            writers.append(writer)
        if unknown:
            log.warning("%s: no label was found for %s of its images, such as '%s'.", name, len(unknown), unknown[0])
        samples.add(images, labels, writers)

    def _report(self, error: InputError) -> None:
        self.unreadable += 1
        if self.unreadable <= MOST_LOGGED:
            log.warning("%s", error)
        elif self.unreadable == MOST_LOGGED + 1:
            log.warning("Further images that cannot be read are counted, but not listed.")


def _is_arrays(name: str) -> bool:
    return name.lower().endswith(".npz")
