"""`train`: fit a profile to a batch, with or without ground truth, and write it as a folder."""

import os
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ocrctl.batch.inputs import Inputs, StrPath, as_names
from ocrctl.batch.truth import Truth
from ocrctl.core.base.cache import scratch_cache
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import protecting_inputs
from ocrctl.core.base.pool import map_jobs, usable_cores
from ocrctl.core.contracts.records import Record
from ocrctl.core.io.yaml_files import locate
from ocrctl.core.pipeline.kinds import SHORT_VALUE
from ocrctl.core.pipeline.overrides import warn_of_unmatched_overrides
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import BASE_TYPE
from ocrctl.profile import Profile, plan_of
from ocrctl.training.profiles.examples import gather
from ocrctl.training.profiles.folder import FOLDERS, field_folders, write_profile
from ocrctl.training.profiles.joint import calibrate_joint
from ocrctl.training.profiles.recipe import Recipe
from ocrctl.training.profiles.report import Trained, Training
from ocrctl.training.profiles.supervised import Folds, learn
from ocrctl.training.profiles.text import LEAST_WORDS, gather_texts, learn_text
from ocrctl.training.profiles.unsupervised import adapt

LEAST = 10  # examples, for a field to be trained
REPEATED = 0.2  # without truth, a column gets a list if this share of its cells have a twin

Labelled = Sequence[tuple[Record, Mapping[str, str] | None]]


@protecting_inputs()
def train(
    inputs: StrPath | Iterable[StrPath],
    profile: Profile,
    output: StrPath,
    *,
    truth: StrPath | None = None,
    input_format: str | None = None,
    field: str | None = None,
    jobs: int = 1,
    progress: Callable[[str], None] | None = None,
) -> Training:
    """Fit a profile to some records, and write it as a folder that `load_profile` takes.

    Args:
        inputs: Files or folders, as for `Profile.correct_files`.
        profile: The profile to start from.
        output: The folder to write.
        truth: The ground truth. Without it, the profile adapts to the batch, unsupervised. With it, any
            confidences of the engine are calibrated too.
        input_format: The inputs' format, if it should not be detected.
        field: The field type of bare images or lines.
        jobs: The number of cores to use; 0 for all.
        progress: Called with the name of each field as it is finished.

    Raises:
        InputError: An input cannot be read, no field has enough values, or `output` cannot be written.
    """
    plan = plan_of(profile)
    with FOLDERS.new(Path(output), plan.name) as folder, tempfile.TemporaryDirectory(prefix="ocrctl-") as temporary:
        records = Inputs(plan, as_names(inputs), input_format, field, any_columns=True).records(
            jobs=jobs or usable_cores()
        )
        known = None if truth is None else Truth.read(plan, os.fspath(truth), field)
        pairs: Labelled = list(known.pair(records)) if known else [(record, None) for record in records]
        columns = tuple(dict.fromkeys(column for record, _ in pairs for column in record.cells))
        warn_of_unmatched_overrides([plan], columns)
        added = [] if plan.text_fields else _untyped_columns(plan, pairs)
        layer = locate({"fields": dict.fromkeys(added, BASE_TYPE)}, "train", Path())
        plan = Plan(plan.name, [*plan.layers, layer], plan.host)
        examples, unreadable = gather(plan, plan.fields_of(SHORT_VALUE), pairs, known.certainty if known else None)
        texts, unread = gather_texts(plan, plan.text_fields, pairs)
        if plan.text_fields and not texts and not examples:
            raise InputError(f"training on running text needs at least {LEAST_WORDS} words.")
        if not texts and all(len(own) < LEAST for own in examples.values()):
            counts = ", ".join(f"{name} has {len(own)}" for name, own in examples.items()) or "no column is a field"
            raise InputError(f"no field has the {LEAST} values that training needs: {counts}.")
        examples = {name: own for name, own in examples.items() if len(own) >= LEAST}
        for name in examples:
            plan.corrector(name).candidates(plan.corrector(name).lattice(examples[name][0].reading))  # compile once
        folds = None if truth is None or not examples else Folds(examples)
        folders, scratches = (field_folders(parent, [*examples, *texts]) for parent in (folder, Path(temporary)))

        def work(name: str) -> Trained:
            recipe, places = Recipe(plan, name), (scratches[name], folders[name])
            with scratch_cache(Path(temporary) / "cache"):
                return learn(recipe, folds, *places) if folds else adapt(recipe, examples[name], *places)

        trained = {}
        for name, passages in texts.items():
            trained[name] = learn_text(plan, name, passages, folders[name])
            if progress:
                progress(name)
        for name, own in zip(examples, map_jobs(work, list(examples), jobs or usable_cores()), strict=True):
            recognized = sum(example.reading.recognized for example in examples[name])
            trained[name] = replace(own, on_images=2 * recognized > len(examples[name]))
            if progress:
                progress(name)
        with scratch_cache(Path(temporary) / "cache"):
            together = calibrate_joint(plan, trained, folds, pairs, known.certainty) if folds and known else {}
            for name, calibration in together.items():
                trained[name] = replace(trained[name], joint_calibration=calibration)
        write_profile(plan, trained, folders, folder)
    joint = [column for bundle in plan.bundles(columns) for column in bundle.columns]
    return Training({name: own.account for name, own in trained.items()}, added, joint, unreadable + unread)


def _untyped_columns(plan: Plan, pairs: Labelled) -> list[str]:
    """Return the columns that the profile does not know, but that have enough data to train on."""
    texts: dict[str, Counter[str]] = {}
    for record, truths in pairs:
        for column, cell in (record.cells if truths is None else truths).items():
            if column != "id" and not plan.field_of(column) and cell and isinstance(cell, str) and cell.strip():
                texts.setdefault(column, Counter())[cell] += 1
    has_truth = any(truths is not None for _, truths in pairs)
    return [
        column
        for column, counts in texts.items()
        if counts.total() >= LEAST and (has_truth or _repeated(counts) >= REPEATED)
    ]


def _repeated(counts: Counter[str]) -> float:
    return sum(count for count in counts.values() if count > 1) / counts.total()
