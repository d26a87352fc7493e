"""Paired significance tests between strategies, and the verdict that they support."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl.evaluation.columns import Column
from ocrctl.evaluation.statistics import ALPHA, Estimate, bootstrap, holm, mcnemar
from ocrctl.evaluation.units import Counts

NO_CORRECTION = "no correction"

Strategies = Mapping[str, Mapping[str, Column]]  # the columns of each strategy


@dataclass(frozen=True)
class Difference:
    """A strategy compared with another, its `rival`, on the same records."""

    strategy: str
    rival: str
    field: str | None
    """None for all the fields together."""
    right: Estimate
    """The strategy's share of fields right, less the rival's."""
    word_error: Estimate | None
    """The strategy's word error rate (WER), less the rival's. None if the ground truth has no words."""
    wins: int
    """Records in which the strategy has more fields right."""
    losses: int
    p_value: float
    adjusted_p_value: float = 1.0
    winner: str | None = None
    """None if there is no clear difference."""


def differences(strategies: Strategies, fields: Sequence[str | None]) -> tuple[Difference, ...]:
    """Test each strategy against each earlier one in each of the fields, as one family under Holm's correction."""
    found = [_difference(strategies, *pair, field) for field in fields for pair in combinations(strategies, 2)]
    return tuple(map(_judged, found, holm([each.p_value for each in found])))


def share_right(columns: Iterable[Column]) -> Estimate:
    """Return the accuracy over some columns, with its bootstrap interval."""
    right, scored = zip(*((column.corrected.points, column.reference.points) for column in columns), strict=True)
    return _known(bootstrap(_by_record(right), _by_record(scored)))


def verdict(right: Mapping[str, Estimate], overall: Sequence[Difference], records: int, unit: str) -> str:
    """Describe the most accurate strategy in a sentence or two. A tie goes to the earliest."""
    leader = max(right, key=lambda name: right[name].value)
    own = [each for each in overall if leader in (each.strategy, each.rival)]
    winners = {each.rival if each.strategy == leader else each.strategy: each.winner for each in own}
    beaten = [name for name, winner in winners.items() if winner == leader]
    close = [name for name in winners if name not in beaten]
    if not close:
        best = "Leaving the values as read" if leader == NO_CORRECTION else leader
        rivals = beaten[0] if len(beaten) == 1 else "any other strategy"
        return f"{best} is best: {right[leader].value:.1%} of {unit} right, clearly more than with {rivals}."
    tie = f"No clear difference between {leader} ({right[leader].value:.1%} of {unit} right) and "
    tie += _listed([f"{name} ({right[name].value:.1%})" for name in close], "or")
    if mcnemar(records, 0) * len(overall) >= ALPHA:
        return f"{tie}. There are too few records for any difference to be clear."
    return f"{tie}. The first is clearly better than {_listed(beaten)}." if beaten else f"{tie}."


def _difference(strategies: Strategies, rival: str, strategy: str, field: str | None) -> Difference:
    names = list(strategies[strategy]) if field is None else [field]
    ours, theirs = ([strategies[each][name].corrected for name in names] for each in (strategy, rival))
    references = [strategies[strategy][name].reference for name in names]
    gained = _by_record(scores.points for scores in ours) - _by_record(scores.points for scores in theirs)
    edits = _by_record(scores.word_edits for scores in ours) - _by_record(scores.word_edits for scores in theirs)
    wins, losses = int((gained > 0).sum()), int((gained < 0).sum())
    right = _known(bootstrap(gained, _by_record(reference.points for reference in references)))
    word_error = bootstrap(edits, _by_record(reference.words for reference in references))
    return Difference(strategy, rival, field, right, word_error, wins, losses, mcnemar(wins, losses))


def _judged(found: Difference, adjusted: float) -> Difference:
    """Name a winner only if McNemar's test, which counts records, agrees with the interval, which counts fields."""
    ahead = found.wins > found.losses
    is_clear = adjusted < ALPHA and (found.right.low > 0 if ahead else found.right.high < 0)
    winner = found.strategy if ahead else found.rival
    return replace(found, adjusted_p_value=adjusted, winner=winner if is_clear else None)


def _by_record(columns: Iterable[NDArray[Any]]) -> Counts:
    return np.asarray(np.sum(list(columns), axis=0), np.int64)


def _known(estimate: Estimate | None) -> Estimate:
    assert estimate, "a scored column has at least one true value"
    return estimate


def _listed(names: Sequence[str], last: str = "and") -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {last} {names[-1]}"
