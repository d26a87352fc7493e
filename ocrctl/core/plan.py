"""A profile as the host uses it."""

from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocrctl.core.cache import digest
from ocrctl.core.calibration import Calibration
from ocrctl.core.errors import InputError, suggest
from ocrctl.core.host import Choice, Host, validate
from ocrctl.core.names import Aliases
from ocrctl.core.options import Located, existing_file, resolve_path
from ocrctl.core.settings import FieldKeys, ProfileKeys, Settings, choose_plugins, resolve_fields

if TYPE_CHECKING:
    from ocrctl.core.field import Corrector

EVERY_FORMAT = "all"


class Plan:
    """A profile with its layers merged, and its plugins built on demand. This is the host's side of a `Profile`."""

    def __init__(self, name: str, layers: list[Settings], host: Host) -> None:
        self.name, self.layers, self.host = name, layers, host
        top = {key: value for layer in layers for key, value in layer.items() if key not in ("fields", "defaults")}
        self.keys = validate(ProfileKeys, top, "")
        self.fields = resolve_fields(layers, host)
        self.field_of = lru_cache(maxsize=4096)(Aliases(self.fields).field_of)
        self.max_error = lru_cache(maxsize=4096)(self._max_error)
        self._correctors: dict[str, Corrector] = {}
        # What the user wrote is checked now. Checking the installed rest would import every plugin, so it waits.
        installed = resolve_fields([layer for layer in layers if layer in host.profiles.values()], host)
        for field, settings in self.fields.items():
            if settings != installed.get(field):
                self.plugins(field)
        self.formats: dict[str, Settings] = {}
        for layer in layers:
            for format_name, options in (layer.get("formats") or {}).items():
                self.formats[format_name] = self.formats.get(format_name, {}) | options
        for format_name in self.formats.keys() - {EVERY_FORMAT}:
            self.format(format_name)

    def plugins(self, field: str) -> dict[str, list[Choice]]:
        return choose_plugins(field, self.fields[field], self.host, {"language": self.keys.language})

    def corrector(self, field: str) -> "Corrector":
        if field not in self._correctors:
            from ocrctl.core.field import Corrector  # numba is slow to import

            self._correctors[field] = Corrector(field, self.plugins(field), self.calibration(field))
        return self._correctors[field]

    def calibration(self, field: str) -> Calibration | None:
        path = self.fields[field].get("calibration")
        return Calibration.load(resolve_path(path)) if path else None

    def format(self, name: str) -> Choice:
        """A format with its options. Those under `formats.all` go to each format that has them."""
        known = self.host.find("format", name, "formats" if isinstance(name, Located) else "").options.model_fields
        shared = {key: value for key, value in self.formats.get(EVERY_FORMAT, {}).items() if key in known}
        return self.host.choose("format", {**self.formats.get(name, {}), **shared, "use": name}, f"formats.{name}")

    def _max_error(self, column: str) -> float:
        own = FieldKeys(max_error=self.fields[self.field_of(column) or ""].get("max_error")).max_error
        return self.keys.max_error if own is None else own

    @cached_property
    def hash(self) -> str:
        """Of the settings, and of the content of the files that they name."""
        parts: list[object] = [self.keys.language, self.keys.max_error, self.fields]
        return digest([*parts, *_files(self.fields)])[:16]

    def unknown_field(self, name: str) -> InputError:
        return InputError(f"the profile has no field '{name}'. {suggest(name, self.fields)}")

    def unknown_columns(self, columns: Iterable[str], where: str) -> InputError:
        return InputError(
            f"{where}: the profile knows none of its columns ({', '.join(columns) or 'it has none'}). "
            f"The profile's fields are: {', '.join(self.fields) or 'none'}. "
            "Rename a column, or give one a type with --set fields.COLUMN.type=TYPE."
        )


def _files(settings: Any) -> Iterator[Path]:
    """Every existing file that some text in the settings names."""
    if isinstance(settings, dict | list):
        for item in settings.values() if isinstance(settings, dict) else settings:
            yield from _files(item)
    elif isinstance(settings, str) and "." in settings and (path := existing_file(settings)):
        yield path
