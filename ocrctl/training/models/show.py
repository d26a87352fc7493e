"""Looking inside a recognizer's model."""

import os
from collections.abc import Iterable
from pathlib import Path

from ocrctl.batch.inputs import StrPath
from ocrctl.core.base.errors import InputError, OcrctlError, suggest
from ocrctl.core.contracts.options import existing_file
from ocrctl.core.contracts.training import ModelView
from ocrctl.core.host.manager import Entry, Host
from ocrctl.training.models.trainers import blamed, find_learner, learners, trainer_of


def show_model(model: StrPath, *, plugins: Iterable[object] = ()) -> ModelView:
    """The facts and the picture of a model file, or of the own model of the recognizer with this name."""
    host, name = Host(plugins), os.fspath(model)
    if isinstance(model, str) and name in host.plugins["recognizer"]:
        return _view(find_learner(host, name), None)
    if not (path := existing_file(name)):
        raise InputError(f"'{name}' is neither a file nor a recognizer. {suggest(name, learners(host))}")
    refusals = []
    for entry in learners(host).values():
        try:
            return _view(entry, path)
        except OcrctlError as error:
            refusals.append(f"\n  {entry.plugin.name}: {error}")
    raise InputError(f"no recognizer takes {name} as its model.{''.join(refusals)}")


def _view(entry: Entry, path: Path | None) -> ModelView:
    with blamed(entry):
        facts, picture = trainer_of(entry).show(path)
        return ModelView({"recognizer": entry.plugin.name, **facts}, picture)
