"""The test cases, fixture and assertions that the contract tests share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl.core.base.errors import BreachError
from ocrctl.core.correction.field import Field
from ocrctl.core.host.manager import Entry, Host
from ocrctl.core.io.tables import open_text
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import override_layers

SLACK = 1e-3  # for probabilities that are summed
USUAL = ("GARC1A", "Tcxas", "90210", "12/O3/2020")
AWKWARD = ("A", "0", " ", "A[1] C:\\x", "JOSE\u0301", "İß ﬁ", "山田 😀", "-.,'", "W" * 60)


class Case(NamedTuple):
    """One call of a plugin."""

    rule: str
    """What must hold, as a sentence about the plugin without its subject."""
    given: str
    run: Callable[[Any], object] | None
    """Takes the built plugin, and returns its answer in a comparable form or raises `BreachError`. None skips it."""
    may_refuse: bool = False
    """Whether the plugin may raise `InputError` for this input."""


@dataclass(frozen=True)
class Fixture:
    """The plugin under test, and the user's samples for it."""

    host: Host
    entry: Entry
    texts: list[str]
    files: list[Path]
    folder: Path
    """For scratch files."""

    def values(self) -> Iterator[tuple[str, bool]]:
        """Yield texts to try, each with whether the plugin may refuse it."""
        for path in self.files:
            with open_text(path) as file:
                yield from ((line.strip(), False) for line in list(file) if line.strip())
        yield from ((text, False) for text in (*self.texts, *USUAL))
        yield from ((text, True) for text in AWKWARD)

    def field(self, kind: str) -> Field:
        """Return a field of a built-in type."""
        return plan_for(self.host, {"fields.value": {"type": kind, "postprocessors": []}}).corrector("value").field


def plan_for(host: Host, keys: dict[str, Any]) -> Plan:
    return Plan("the check", list(override_layers(keys)), host)


def require(holds: object, problem: str) -> None:
    if not holds:
        raise BreachError(problem)


def require_type(given: object, wanted: Any, about: str) -> None:
    require(isinstance(given, wanted), f"it gave {type(given).__name__}, not {about}")


def require_probability(given: Any, about: str) -> None:
    is_number = hasattr(given, "__float__") and not isinstance(given, str)
    require(is_number and 0 <= given <= 1 + 1e-6, f"{about} is {given!r}, not a number from 0 to 1")


def shown(text: str) -> str:
    return repr(text if len(text) <= 30 else f"{text[:29]}…")
