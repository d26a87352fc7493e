"""Training a recognizer's model."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ocrctl import __version__
from ocrctl.batch.inputs import StrPath, as_names
from ocrctl.core.base.atomic import replacing
from ocrctl.core.base.errors import InputError, PluginError
from ocrctl.core.base.overwriting import check_output, note_inputs, protecting_inputs, real_path
from ocrctl.core.contracts.options import DATA, resolve_path
from ocrctl.core.contracts.training import TrainingData
from ocrctl.core.host.manager import Entry, validate
from ocrctl.core.io.yaml_files import locate
from ocrctl.profile import load_profile, plan_of
from ocrctl.training.models.checkpoints import Fingerprint, checkpoints_of, choose_checkpoint, deferred_interrupt
from ocrctl.training.models.loading import SampleLoader
from ocrctl.training.models.trainers import blamed, find_trainable, trainer_of

TABLE_PROFILE = "forms", {"fields.label.type": "any"}  # known names show a table's header and its delimiter
log = logging.getLogger("ocrctl")


@dataclass(frozen=True)
class ModelTraining:
    """What a model was made from."""

    path: Path
    samples: int
    held_out: int
    unlabelled: int
    """Images that were left out because their label is empty or missing."""
    unreadable: int


@protecting_inputs()
def train_model(
    recognizer: str,
    inputs: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    truth: StrPath | Iterable[StrPath] = (),
    held_out: StrPath | Iterable[StrPath] = (),
    column: str | None = None,
    start: StrPath | None = None,
    from_scratch: bool = False,
    options: Mapping[str, Any] | None = None,
    resume: bool = False,
    progress: Callable[[int, int, str], None] | None = None,
    plugins: Iterable[object] = (),
) -> ModelTraining:
    """Train a recognizer on labelled images, and write its model.

    Args:
        recognizer: The name of a recognizer that has a `Trainer`.
        inputs: The training data: tables, folders of images or `.npz` files.
        output: The model file to write.
        truth: Ground-truth files: one for all tables and folders, or one for each, in order.
        held_out: Validation data, in the same forms as `inputs`.
        column: The column to use, if a table has several.
        start: A model to fine-tune. By default it is the recognizer's built-in model.
        from_scratch: Start from no model.
        options: The training options that the recognizer's `Trainer` declares.
        resume: Continue from the checkpoint that the same call, interrupted, left beside `output`.
        progress: Called with the steps done, the total steps and a status message.
        plugins: Plugins to register besides the installed ones.

    Raises:
        InputError: No image is both readable and labelled, `output` cannot be written, or a checkpoint is in the way.
        MissingDependencyError: The recognizer needs the `train` extra.
        PluginError: The recognizer's training code failed.
    """
    plan, path = plan_of(load_profile(*TABLE_PROFILE, plugins=plugins)), real_path(output)
    entry = find_trainable(plan.host, recognizer)
    chosen = validate(trainer_of(entry).options, locate(dict(options or {}), "--set", Path()), "", host=plan.host)
    loader = SampleLoader(plan, column)
    check_output(path)
    if base := _starting_model(start, from_scratch):
        note_inputs([base])
    _check_output(path, resume)
    samples, unseen = loader.gather(as_names(inputs), as_names(held_out), as_names(truth))
    if not samples:
        raise InputError("there is nothing to learn from: no image is both readable and labelled")
    origin = hashlib.sha256(base.read_bytes()).hexdigest() if base else "" if from_scratch else __version__
    fingerprint = Fingerprint(samples.digest() + unseen.digest(), f"{recognizer} {chosen!r}", origin)
    checkpoint = choose_checkpoint(path, fingerprint)
    if resume:
        log.info(
            f"Resuming from {checkpoint}." if checkpoint.exists() else "No checkpoint was found, so this starts anew."
        )
    log.info(f"Samples: {len(samples):,}. Different labels: {len(set(samples.labels)):,}. Held out: {len(unseen):,}.")
    data = TrainingData(samples=samples, held_out=unseen, start=base, from_scratch=from_scratch, checkpoint=checkpoint)
    try:
        _write(_train(entry, data, chosen, progress or data.progress), path)
    except (KeyboardInterrupt, Exception):
        if checkpoint.exists():
            log.info("Stopped. The work so far is in %s. To go on, repeat the command with --resume.", checkpoint)
        raise
    checkpoint.unlink(missing_ok=True)
    return ModelTraining(path, len(samples), len(unseen), loader.unlabelled, loader.unreadable)


def _starting_model(start: StrPath | None, from_scratch: bool) -> Path | None:
    if start is None:
        return None
    if from_scratch:
        raise InputError("give either --from or --from-scratch, not both")
    try:
        path = resolve_path(os.fspath(start))
        path.open("rb").close()
    except (ValueError, OSError) as error:
        raise InputError(f"--from: {error}") from None
    return path


def _check_output(path: Path, resume: bool) -> None:
    """Check before training that the model can be written."""
    if path.is_dir() or str(path) == "-":
        raise InputError(f"cannot write {path}: a model needs the name of a file")
    if path.exists() and path.resolve().is_relative_to(DATA.resolve()):
        raise InputError(f"{path} ships with ocrctl; choose another name, or delete it if you mean to replace it")
    if not resume and (left := checkpoints_of(path)):
        raise InputError(f"{left[0]} holds unfinished work. Go on with --resume, or delete that file to start again.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _train(entry: Entry, data: TrainingData, options: BaseModel, progress: Callable[[int, int, str], None]) -> bytes:
    with deferred_interrupt() as stop_if_asked, blamed(entry):

        def report(done: int, total: int, remark: str) -> None:
            progress(done, total, remark)
            stop_if_asked()

        content = trainer_of(entry).teach(replace(data, progress=report), options)
    if not isinstance(content, bytes) or not content:
        raise PluginError(f"the teacher of {entry} did not give the bytes of a model")
    return content


def _write(content: bytes, path: Path) -> None:
    try:
        with replacing(path) as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
