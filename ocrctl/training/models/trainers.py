"""Find a recognizer's `Trainer`, and attribute errors to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pkgutil import resolve_name

from ocrctl.core.base.errors import InputError, MissingDependencyError, PluginError, suggest
from ocrctl.core.base.extras import EXTRAS, install_command
from ocrctl.core.contracts.training import Trainer
from ocrctl.core.host.manager import Entry, Host


def trainable_recognizers(host: Host) -> dict[str, Entry]:
    """Return the recognizers that can be trained."""
    return {name: entry for name, entry in host.plugins["recognizer"].items() if entry.plugin.teacher}


def find_trainable(host: Host, name: str) -> Entry:
    if name in (known := trainable_recognizers(host)):
        return known[name]
    if name in host.plugins["recognizer"]:
        raise InputError(f"the recognizer '{name}' has no model of its own. These have: {', '.join(known) or 'none'}.")
    raise InputError(f"no recognizer named '{name}'. {suggest(name, known)}")


def trainer_of(entry: Entry) -> Trainer:
    with blamed(entry):
        offered = entry.plugin.teacher
        teacher = resolve_name(offered) if isinstance(offered, str) else offered
    if not isinstance(teacher, Trainer):
        raise PluginError(f"the teacher of {entry} is not a Trainer")
    return teacher


@contextmanager
def blamed(entry: Entry) -> Iterator[None]:
    """As `Entry.blamed`, but a missing part of the `train` extra says how to get it."""
    with entry.blamed():
        try:
            yield
        except ModuleNotFoundError as error:
            if (package := (error.name or "").partition(".")[0]) not in EXTRAS["train"]:
                raise
            raise MissingDependencyError(
                f"training {entry} needs {package}, which is not installed. "
                f"Install the 'train' extra: {install_command('train')}"
            ) from error
