"""Check-digit schemes: python-stdnum's modules, each with its numbers' shapes and the pass rate of its check."""

import keyword
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, cached_property
from importlib import import_module
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from ocrctl.plugins.constraints.checksum.shapes import Shape, cards, dnis, ibans, infer_shapes, nies

_NATIONAL_CHECKS = {"BE": 97, "ES": 100, "ME": 97, "NO": 11}  # inside an IBAN; one in this many passes


@dataclass(eq=False)
class Scheme:
    """A python-stdnum module. Its shapes and pass rate are inferred from the valid examples in its docstring."""

    name: str
    module: Any

    @property
    def title(self) -> str:
        return f"{self.name} number"

    def shapes(self) -> Iterator[Shape]:
        return infer_shapes([self._bare(example) for example in self._examples], self.marks)

    def passes(self, number: str) -> bool:
        """Return whether a number, in capitals and without separators, is valid."""
        if not all(char.isalnum() or char in self.marks for char in number):  # the module would silently drop it
            return False
        compact = self._validated(number)
        # Some modules pad with zeros or never test the length, and so would accept short fragments as numbers.
        padded = len(number) < sum(map(str.isalnum, compact))
        return bool(compact) and len(number) >= (self._shortest if padded else self._shortest / 2)

    def pass_rate(self, number: str) -> float:
        """Return the probability that a misreading of the number passes the check."""
        return self._measured_rate

    @cached_property
    def marks(self) -> str:
        """The punctuation that a valid number must contain."""
        found = {(mark, example) for example in self._examples for mark in example if not mark.isalnum()}
        return "".join(sorted({mark for mark, example in found if not self._validated(example.replace(mark, ""))}))

    @property
    def separators(self) -> str:
        """The punctuation that a written number may contain."""
        return "".join(sorted({char for example in self._examples for char in example if not char.isalnum()}))

    def _validated(self, number: str) -> str:
        try:
            return str(self.module.validate(number))
        except (ValueError, LookupError):
            return ""

    def _bare(self, example: str) -> str:
        return "".join(char for char in example if char.isalnum() or char in self.marks)

    @cached_property
    def _examples(self) -> list[str]:
        quoted = re.findall(r">>> .*?\('([^']+)'", self.module.__doc__ or "")
        return [example for example in dict.fromkeys(map(str.upper, quoted)) if self._validated(example)]

    @cached_property
    def _shortest(self) -> int:
        return min((len(self._bare(example)) for example in self._examples), default=1)

    @cached_property
    def _measured_rate(self) -> float:
        """The share of numbers that pass when the last two digits of an example are varied."""
        ends = [re.fullmatch(r"(.*)\d(\D*)\d(\D*)", example) for example in self._examples[:4]]
        varied = [f"{end[1]}{a}{end[2]}{b}{end[3]}" for end in ends if end for a, b in product(range(10), repeat=2)]
        return fmean(bool(self._validated(number)) for number in varied) if varied else 0.1


class Iban(Scheme):
    title = "IBAN"

    def shapes(self) -> Iterator[Shape]:
        return ibans()

    def pass_rate(self, number: str) -> float:
        return 1 / 97 / _NATIONAL_CHECKS.get(number[:2], 1)


class Card(Scheme):
    title = "card number"

    def shapes(self) -> Iterator[Shape]:
        return cards()


class SpanishId(Scheme):
    def shapes(self) -> Iterator[Shape]:
        return dnis() if self.name == "es.dni" else nies()

    def passes(self, number: str) -> bool:
        if self.name == "es.dni" and (short := re.fullmatch("[KLM]?([0-9]{7}[A-Z])", number)):
            number = f"0{short[1]}"
        return super().passes(number)

    def pass_rate(self, number: str) -> float:
        return 1 / 23


_KNOWN: dict[str, type[Scheme]] = {"iban": Iban, "card": Card, "es.dni": SpanishId, "es.nie": SpanishId}


@cache
def find_scheme(written: str) -> Scheme:
    """Return the named scheme, or raise ValueError. Only python-stdnum's own modules are ever imported."""
    parts = written.lower().removeprefix("stdnum.").split(".")
    name = ".".join(f"{part}_" if keyword.iskeyword(part) else part for part in parts)  # India is in_, Iceland is_
    names = _module_names()
    if name in names or name == "card":
        module = import_module(f"stdnum.{'luhn' if name == 'card' else name}")
        if hasattr(module, "validate"):
            return _KNOWN.get(name, Scheme)(name, module)
    names = [other for other in [*names, "card", "mrz"] if other != name]
    nearest = [other for other in names if other.endswith(f".{name}")][:3] or get_close_matches(name, names, n=1)
    hint = f"Did you mean {' or '.join(map(repr, nearest))}?" if nearest else "Try iban, card, luhn, es.dni or mrz."
    raise ValueError(f"python-stdnum has no number named '{written}'. {hint}")


def _module_names() -> list[str]:
    root = Path(import_module("stdnum").__path__[0])
    files = sorted(path for path in root.rglob("*.py") if path.stem != "__init__")
    return [".".join(path.relative_to(root).with_suffix("").parts) for path in files]
