"""Train a field on readings with ground truth, by k-fold cross-validation.

Each fold is a contiguous run of records, since neighbours tend to share a source and would leak across folds. Every
example is scored with counts from the other folds alone, so the weights (above all the escape weight) and the
calibration are fitted on unseen values.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from scipy.special import expit, logit

from ocrctl.core.correction.engine_confidence import overall_confidence
from ocrctl.core.correction.field import Corrector
from ocrctl.core.profiles.settings import Settings
from ocrctl.core.wfst.acceptor import with_entry_costs
from ocrctl.training.profiles.calibration import Outcome, calibrate, outcomes_of
from ocrctl.training.profiles.confusions import Edit, count_confusions
from ocrctl.training.profiles.examples import Example, subsample
from ocrctl.training.profiles.interpolation import estimate_mix
from ocrctl.training.profiles.recipe import Learned, Recipe, folded_shares, with_options
from ocrctl.training.profiles.report import FieldTraining, Trained
from ocrctl.training.profiles.tuning import NBest, Parameter, Weights, tune

FOLDS = 3
MOST_TUNED, MOST_CALIBRATED = 1500, 60_000  # examples a field
N_BEST = 8  # candidates an example, in tuning
SOURCE = "held-out records with their truth"
EDITS = ("dropped", "added")


class Folds:
    """The examples of all fields, cut by record, with the confusions that each fold may use."""

    def __init__(self, examples: Mapping[str, list[Example]]) -> None:
        self.examples = examples
        records = sorted({example.record for own in examples.values() for example in own})
        self._fold = {record: place * FOLDS // len(records) for place, record in enumerate(records)}
        self._pooled = {fold: self._pool(fold) for fold in (*range(FOLDS), None)}

    def records(self, fold: int) -> list[int]:
        return [record for record, own in self._fold.items() if own == fold]

    def held(self, name: str, fold: int) -> list[Example]:
        return [example for example in self.examples[name] if self._fold[example.record] == fold]

    def kept(self, name: str, fold: int | None) -> list[Example]:
        return [example for example in self.examples[name] if self._fold[example.record] != fold]

    def counts(self, name: str, fold: int | None) -> Learned:
        """Return the counts from the other folds, or from all if `fold` is None."""
        kept = self.kept(name, fold)
        return Learned(_confusions(kept), self._pooled[fold], _values(kept))

    def _pool(self, fold: int | None) -> dict[Edit, float] | None:
        if len(self.examples) == 1:
            return None
        return _confusions([example for name in self.examples for example in self.kept(name, fold)])


def learn(recipe: Recipe, folds: Folds, scratch: Path, folder: Path) -> Trained:
    name = recipe.name
    mix: dict[str, Any] = {}
    if recipe.takes_list:
        splits = [(_values(folds.kept(name, fold)), _values(folds.held(name, fold))) for fold in range(FOLDS)]
        mix["share"], mix["escape"] = estimate_mix(folded_shares(recipe.constraint.entries().items()), splits)
    trials = [
        _Trial(recipe, replace(folds.counts(name, fold), **mix), held, scratch, fold)
        for fold in range(FOLDS)
        if (held := folds.held(name, fold))
    ]
    weights = _tuned(recipe, trials) if recipe.searches else {}

    def outcomes(**more: Any) -> list[Outcome]:
        most = MOST_CALIBRATED // len(trials)
        return [
            each
            for trial in trials
            for each in outcomes_of(trial.corrector(weights, more), subsample(trial.held, most))
        ]

    tried = outcomes()
    harms = sum(each.right for each in tried) < sum(each.was_right for each in tried)
    leave = {"change": False} if harms and recipe.searches else {}
    if leave:
        tried = outcomes(**leave)

    edits, search = _options(weights)
    if "escape" in weights:
        mix["escape"] = min(float(expit(weights["escape"])), 0.99)
    settings = recipe.write(replace(folds.counts(name, None), **mix, edits=edits, search=search | leave), folder)
    count, before = len(folds.examples[name]), fmean(each.was_right for each in tried)
    if harms and not leave:
        return Trained(settings | {"postprocessors": []}, None, FieldTraining(count, before, before, left_alone=True))
    account = FieldTraining(count, before, fmean(each.right for each in tried), harms, SOURCE)
    by_fold = {trial.fold: with_options(trial.settings, edits, search | leave) for trial in trials}
    return Trained(settings, calibrate(tried, SOURCE), account, by_fold)


class _Trial:
    """The examples of one fold, and the models of the others."""

    def __init__(self, recipe: Recipe, learned: Learned, held: list[Example], scratch: Path, fold: int) -> None:
        self.held, self.fold = held, fold
        self.settings: Settings = recipe.write(learned, scratch / str(fold))
        self.escape = self.settings["constraint"].get("escape") if recipe.is_open and learned.values else None
        self._recipe = recipe

    def corrector(self, weights: Weights, more: Mapping[str, Any]) -> Corrector:
        edits, search = _options(weights)
        corrector = self._recipe.corrector(with_options(self.settings, edits, {**search, **more}))
        if self.escape and "escape" in weights:  # compiling a long list anew for each trial would take too long
            escape, constraint = expit(weights["escape"]), corrector.field.constraint
            costs = math.log((1 - self.escape) / (1 - escape)), math.log(self.escape / escape)
            constraint.acceptor = with_entry_costs(constraint.acceptor, *costs)
        return corrector


def _tuned(recipe: Recipe, trials: Sequence[_Trial]) -> Weights:
    samples = [subsample(trial.held, MOST_TUNED // len(trials)) for trial in trials]
    parameters = {
        "error_weight": Parameter(1.0, 0.15, 0.5, least=0.3),
        "constraint_weight": Parameter(1.0, 0.1, 0.3, least=0.3),
        **{name: Parameter(0.0, 0.5, 1.0) for name in ("leave_weight", *EDITS)},
    }
    readings = (example.reading for example in samples[0])
    if any(each.alternatives or each.ctc is not None or overall_confidence(each) is not None for each in readings):
        parameters["hypothesis_weight"] = Parameter(1.0, 0.15, 0.5, least=0.2)
    if escape := next((trial.escape for trial in trials if trial.escape), None):
        parameters["escape"] = Parameter(float(logit(escape)), 0.5, 1.5)

    def search(weights: Weights) -> list[NBest]:
        found = []
        for trial, sample in zip(trials, samples, strict=True):
            corrector = trial.corrector(weights, {"n": N_BEST})
            for example in sample:
                candidates = corrector.candidates(corrector.lattice(example.reading))
                found.append({key(value): confidence for value, confidence, _ in candidates if confidence > 0})
        return found

    key = recipe.constraint.key
    return tune(parameters, search, [key(example.truth) for sample in samples for example in sample])


def _options(weights: Weights) -> tuple[dict[str, float], dict[str, Any]]:
    """Return the options of the error model and of the search. Multipliers are tuned as their logarithms."""
    plain = {
        name: float(f"{math.exp(weight) if name in ('leave_weight', *EDITS) else weight:.3g}")
        for name, weight in weights.items()
        if name != "escape"
    }
    return {name: plain.pop(name) for name in EDITS if name in plain}, plain


def _confusions(examples: Sequence[Example]) -> dict[Edit, float]:
    pairs = Counter((example.read, example.truth) for example in examples)
    return count_confusions((*pair, count) for pair, count in pairs.items())


def _values(examples: Sequence[Example]) -> Counter[str]:
    return Counter(example.truth for example in examples)
