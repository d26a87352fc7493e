"""Turn a field's learned counts and weights into files, and the profile keys that name them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ocrctl.core.base.folding import fold
from ocrctl.core.correction.field import Corrector
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import CALIBRATIONS, Settings, choose_plugins
from ocrctl.training.profiles.confusions import Edit, write_confusions

OWN_STRENGTH = 300  # occurrences of a character at which a field's own counts weigh as much as those of all fields
WORD_SHARE = 0.25  # of a new list, for the single words of its values, if they often have several
_BETWEEN_WORDS = re.compile(r"[ -]+")


@dataclass(frozen=True)
class Learned:
    """Counts and weights. Where one is missing, the field keeps what its profile gave it."""

    confusions: dict[Edit, float]
    pooled: dict[Edit, float] | None = None
    """The confusions of all the fields, toward which the field's own are smoothed."""
    values: Mapping[str, float] = field(default_factory=dict)
    share: float = 0.5
    """The weight of `values`, interpolated with the field's given lexicons."""
    escape: float | None = None
    order: int = 6
    edits: Mapping[str, float] = field(default_factory=dict)
    """Options of the error model."""
    search: Mapping[str, Any] = field(default_factory=dict)
    """Options of `wfst`."""


class Recipe:
    """Turns what was learned for one field into its settings."""

    def __init__(self, plan: Plan, name: str) -> None:
        self.name, self.plan = name, plan
        self.given = {key: value for key, value in plan.fields[name].items() if key not in CALIBRATIONS}
        self.constraint = plan.corrector(name).field.constraint
        kind = self.given["constraint"]["use"]
        self.searches = any(spec["use"] == "wfst" for spec in self.given["postprocessors"])
        self.has_list = kind == "lexicon"
        self.takes_list = self.has_list or (kind == "any" and bool(self.given["postprocessors"]))
        self.is_open = self.takes_list and self.given["constraint"].get("open", True)

    def write(self, learned: Learned, folder: Path) -> Settings:
        """Write the files, and return the field's complete settings."""
        folder.mkdir(parents=True, exist_ok=True)
        error_model = self.given["error_model"]
        for name, counts in (("all-confusions.csv", learned.pooled), ("confusions.csv", learned.confusions)):
            if counts:
                write_confusions(counts, folder / name)
                strength = {"strength": OWN_STRENGTH} if learned.pooled and counts is not learned.pooled else {}
                error_model = {"use": "confusion", "path": folder / name, **strength, "prior": error_model}
        settings = {**self.given, "error_model": error_model}
        if self.takes_list and learned.values:
            settings["constraint"] = self._lexicon(learned, folder)
        return with_options(settings, learned.edits, learned.search)

    def corrector(self, settings: Settings) -> Corrector:
        """Return an uncalibrated corrector with these settings."""
        return Corrector(self.name, choose_plugins(self.name, settings, self.plan.host, self.plan.keys.inherited))

    def _lexicon(self, learned: Learned, folder: Path) -> Settings:
        spec: Settings = dict(self.given["constraint"]) if self.has_list else {"use": "lexicon", "path": []}
        paths = spec["path"] if isinstance(spec["path"], list) else [spec["path"]]
        shares = spec.get("shares") or [1.0] * len(paths)
        shares = [(1 - learned.share) * share / sum(shares) for share in shares] + [learned.share if paths else 1.0]
        paths = [*paths, _write_list(learned.values, folder / "values.csv", spec)]
        repeated = [value for value, count in learned.values.items() if count >= 1]
        if not self.has_list and sum(len(words_of(value)) > 1 for value in repeated) > len(repeated) / 4:
            paths.append(_write_list(Counter(w for v in repeated for w in words_of(v)), folder / "words.csv", spec))
            shares, spec["compound"] = [1 - WORD_SHARE, WORD_SHARE], WORD_SHARE
        spec |= {"path": paths, "shares": [float(f"{share:.3g}") for share in shares]}
        if self.is_open:
            spec["order"] = min(learned.order, spec.get("order", 5)) if self.has_list else learned.order
            spec |= {"escape": float(f"{learned.escape:.3g}")} if learned.escape else {}
        return spec


def with_options(settings: Settings, edits: Mapping[str, float], search: Mapping[str, Any]) -> Settings:
    """Return the settings with more options for a learned error model, and for `wfst`."""
    chain = [{**spec, **search} if spec["use"] == "wfst" else spec for spec in settings["postprocessors"]]
    errors = settings["error_model"]
    return settings | {
        "error_model": {**errors, **edits} if errors["use"] == "confusion" else errors,
        "postprocessors": chain,
    }


def words_of(value: str) -> list[str]:
    return [word for word in _BETWEEN_WORDS.split(value) if word]


def folded_shares(weights: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Return the relative frequency of each value, ignoring case and accents."""
    totals: dict[str, float] = {}
    for value, weight in weights:
        key = fold(value)
        totals[key] = totals.get(key, 0.0) + weight
    whole = sum(totals.values())
    return {value: weight / whole for value, weight in totals.items()}


def _write_list(counts: Mapping[str, float], path: Path, spec: Settings) -> Path:
    """Write a list in the way that the field's other lists are read."""
    with path.open("w", encoding="utf-8-sig" if spec.get("encoding") else "utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([spec.get("column") or "value", "count"])
        table.writerows((value, f"{counts[value]:.6g}") for value in sorted(counts, key=lambda v: (-counts[v], v)))
    return path
