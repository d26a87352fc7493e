"""Writing a folder of dictionaries whole or not at all."""

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ocrctl.core.cache import digest
from ocrctl.core.errors import InputError

MANIFEST = "lexicon.json"
MANIFEST_VERSION = 1


def check_target(target: Path) -> None:
    """Refuse a place that holds anything but an earlier build, as it was left. An edit by hand is never lost."""
    if target.resolve() == Path.cwd().resolve():
        raise InputError("the new folder would replace the working directory; choose another name")
    try:
        if not target.exists() or not any(target.iterdir()):
            return
        manifest = json.loads((target / MANIFEST).read_bytes())
        if manifest["version"] > MANIFEST_VERSION:
            raise InputError(f"{target} was built by a newer ocrctl; upgrade, or choose another name")
        if manifest["files"] == _contents(target):
            return
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"{target} exists, and holds something that lexicon build did not write; choose another name")


@contextmanager
def new_folder(target: Path) -> Iterator[Path]:
    """A folder that becomes `target` if the block ends well."""
    check_target(target)
    target = target.resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    old = draft.with_suffix(".old")
    try:
        draft.mkdir(parents=True)
        yield draft
        manifest = {"version": MANIFEST_VERSION, "files": _contents(draft)}
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", "utf-8")
        if target.exists():
            target.rename(old)
        draft.rename(target)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        for leftover in (draft, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _contents(folder: Path) -> dict[str, str]:
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path != folder / MANIFEST)
    return {path.relative_to(folder).as_posix(): digest([path]) for path in files}
