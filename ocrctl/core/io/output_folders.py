"""Output folders that are written atomically, and replaced only if their manifest shows that nobody edited them."""

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from ocrctl.core.base.cache import digest
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import check_output, real_path

MANIFEST_VERSION = 1


@dataclass(frozen=True)
class OutputFolders:
    maker: str
    """What messages call the command."""
    manifest: str
    """The name of the file that holds a hash of each of the others."""

    def check(self, target: Path, profile: str | None = None) -> None:
        """Refuse a target that holds an input, or anything but this command's unedited output.

        `profile` names the profile that the new folder is made from. A folder may be rebuilt from itself.
        """
        target = real_path(target)
        if target.resolve() == Path.cwd().resolve():
            raise InputError("the new folder would replace the working directory; choose another name")
        with suppress(OSError, ValueError, KeyError, TypeError):
            if not target.exists() or not any(target.iterdir()):
                return
            manifest = json.loads((target / self.manifest).read_bytes())
            if manifest["version"] > MANIFEST_VERSION:
                raise InputError(f"{target} was made by a newer ocrctl; upgrade, or choose another name")
            if manifest["files"] == self._contents(target):
                is_update = profile and Path(profile).resolve() in (target.resolve(), target.resolve() / "profile.yaml")
                for name in () if is_update else manifest["files"]:
                    check_output(target / name)
                return
        raise InputError(f"{target} exists, and holds something that {self.maker} did not write; choose another name")

    @contextmanager
    def new(self, target: Path, profile: str | None = None) -> Iterator[Path]:
        """Yield a temporary folder, and rename it to `target` if the block succeeds."""
        self.check(target, profile)
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
        old = draft.with_suffix(".old")
        try:
            draft.mkdir(parents=True)
            yield draft
            manifest = {"version": MANIFEST_VERSION, "files": self._contents(draft)}
            (draft / self.manifest).write_text(json.dumps(manifest, indent=1) + "\n", "utf-8")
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

    def _contents(self, folder: Path) -> dict[str, str]:
        files = sorted(path for path in folder.rglob("*") if path.is_file() and path != folder / self.manifest)
        return {path.relative_to(folder).as_posix(): digest([path]) for path in files}
