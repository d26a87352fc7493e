"""Describe a recognizer's model."""

import os
from collections.abc import Iterable
from pathlib import Path

from ocrctl.batch.inputs import StrPath
from ocrctl.core.base.errors import InputError, OcrctlError, suggest
from ocrctl.core.contracts.options import existing_file
from ocrctl.core.contracts.training import ModelView
from ocrctl.core.host.manager import Entry, Host
from ocrctl.training.models.trainers import blamed, find_trainable, trainable_recognizers, trainer_of


def show_model(model: StrPath, *, plugins: Iterable[object] = ()) -> ModelView:
    """Describe a model, and plot it if its recognizer can.

    Args:
        model: A model file, or the name of a recognizer for its built-in model.
        plugins: Plugins to register besides the installed ones.

    Raises:
        InputError: There is no such file or recognizer, or no recognizer accepts the file.
    """
    host, name = Host(plugins), os.fspath(model)
    if isinstance(model, str) and name in host.plugins["recognizer"]:
        return _view(find_trainable(host, name), None)
    if not (path := existing_file(name)):
        raise InputError(f"'{name}' is neither a file nor a recognizer. {suggest(name, trainable_recognizers(host))}")
    refusals = []
    for entry in trainable_recognizers(host).values():
        try:
            return _view(entry, path)
        except OcrctlError as error:
            refusals.append(f"\n  {entry.plugin.name}: {error}")
    raise InputError(f"no recognizer takes {name} as its model.{''.join(refusals)}")


def _view(entry: Entry, path: Path | None) -> ModelView:
    with blamed(entry):
        facts, picture = trainer_of(entry).show(path)
        return ModelView({"recognizer": entry.plugin.name, **facts}, picture)
