"""Lay out evaluations and comparisons as tables of text, for both the terminal and the HTML report."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ocrctl.evaluation.compare import Comparison
    from ocrctl.evaluation.evaluate import Evaluation
    from ocrctl.evaluation.scores import Level, Rate, Scores
    from ocrctl.evaluation.statistics import Estimate

ALL = "all fields"
CONFUSIONS = 10
_ACCEPTED = {"fields": "Accepted", "words": "Changes accepted"}


class Table(NamedTuple):
    title: str
    rows: list[list[str]]
    """The first is the header."""
    align: str = "<>"
    """`<` or `>` for each column. The last applies to any further columns."""


def evaluation_tables(evaluation: Evaluation) -> list[Table]:
    overall = evaluation.overall
    named = [*evaluation.fields.items(), *([(ALL, overall)] if len(evaluation.fields) > 1 else [])]
    right = [
        [
            "field",
            "words" if evaluation.unit == "words" else "values",
            "as read",
            "corrected",
            "fixed",
            "broken",
            "errors removed",
        ]
    ]
    text = [["field", "exactly equal", "character error", "word error"]]
    gate = [["field", *_GATE]]
    for name, scores in named:
        shares = counted(scores.read.right), counted(scores.corrected.right)
        right.append([name, f"{scores.read.right.total:,}", *shares, *_changes(scores)])
        measures = [(each.exact, each.character_error, each.word_error) for each in (scores.read, scores.corrected)]
        text.append([name, *(f"{share(was)} -> {share(now):>6}" for was, now in zip(*measures, strict=True))])
        if name not in evaluation.as_read:
            gate.append([name, *_gate(scores.gate)])
    confusions = [
        [repr(each.read), repr(each.written), f"{each.count:,}", f"{each.left:,}"] for each in overall.confusions
    ]
    tables = [
        Table(f"{evaluation.unit.capitalize()} right", right),
        Table("Text, as read -> corrected", text),
        Table(f"{_ACCEPTED[evaluation.unit]} at the profile's target", gate),
        Table(f"{_ACCEPTED[evaluation.unit]} at other targets, all fields", [_GATE, *map(_gate, overall.levels)], ">"),
        Table("Commonest confusions", [["read", "written", "as read", "corrected"], *confusions[:CONFUSIONS]], "<<>"),
    ]
    return [table for table in tables if len(table.rows) > 1]


def comparison_tables(comparison: Comparison) -> list[Table]:
    unit = next(iter(comparison.strategies.values())).evaluation.unit
    right = [["strategy", "right", "95% interval", "fixed", "broken", "errors removed", "char. error", "word error"]]
    gate = [["strategy", *_GATE, "ms a record"]]
    for name, strategy in comparison.strategies.items():
        scores, span = strategy.evaluation.overall, f"{strategy.right.low:.1%} to {strategy.right.high:.1%}"
        errors = share(scores.corrected.character_error), share(scores.corrected.word_error)
        right.append([name, counted(scores.corrected.right), span, *_changes(scores), *errors])
        if strategy.evaluation.profile:
            gate.append([name, *_gate(scores.gate), f"{1000 * strategy.evaluation.seconds / comparison.records:.2f}"])
    pairs = [["strategy", "against", "points gained", "records won:lost", "p (Holm)", "verdict"]]
    for each in comparison.differences:
        judged = {each.strategy: "better", each.rival: "worse", None: "no clear difference"}[each.winner]
        p_value = f"{each.adjusted_p_value:.3f}" if each.adjusted_p_value >= 0.001 else "<0.001"
        pairs.append(
            [each.strategy, each.rival, _points(each.right), f"{each.wins:,}:{each.losses:,}", p_value, judged]
        )
    tables = [
        Table(f"{unit.capitalize()} right", right),
        Table(f"Differences in {unit} right, with 95% intervals", pairs, "<<>>><"),
        _by_field(comparison),
        Table(f"{_ACCEPTED[unit]} at the profile's target, and speed", gate),
    ]
    return [table for table in tables if len(table.rows) > 1]


def notes(evaluation: Evaluation) -> list[str]:
    """Return notes on the columns that the scores leave out."""
    kinds = {
        "Not in the profile, so scored as read and never accepted": evaluation.as_read,
        "Not in the truth, so not scored": evaluation.unscored,
    }
    return [f"{kind}: {', '.join(columns)}." for kind, columns in kinds.items() if columns]


def comparison_notes(comparison: Comparison) -> list[str]:
    """Return the profiles' notes, each prefixed with the strategies that it is about, unless that is all of them."""
    _, *profiles = comparison.strategies.items()
    about: dict[str, list[str]] = {}
    for name, strategy in profiles:
        for note in notes(strategy.evaluation):
            about.setdefault(note, []).append(name)
    return [note if len(names) == len(profiles) else f"{'; '.join(names)}: {note}" for note, names in about.items()]


def share(rate: Rate, digits: int = 1) -> str:
    return "-" if rate.share is None else f"{rate.share:.{digits}%}"


def counted(rate: Rate, digits: int = 1) -> str:
    return f"{share(rate, digits)} ({rate.count:,})" if rate.total else "-"


_GATE = ["target", "accepted", "promised error", "real error"]


def _gate(level: Level) -> list[str]:
    target = "-" if level.max_error is None else f"{100 * level.max_error:g}%"
    return [target, counted(level.accepted), share(level.promised_error, 2), counted(level.real_error, 2)]


def _changes(scores: Scores) -> list[str]:
    return [f"{scores.fixed.count:,}", f"{scores.broken.count:,}", share(scores.removed)]


def _points(estimate: Estimate) -> str:
    return f"{100 * estimate.value:+.1f} ({100 * estimate.low:+.1f} to {100 * estimate.high:+.1f})"


def _by_field(comparison: Comparison) -> Table:
    baseline, *_ = comparison.strategies
    fields = comparison.strategies[baseline].evaluation.fields
    signs = {
        (each.field, each.strategy): "(better) " if each.winner == each.strategy else "(worse) "
        for each in comparison.field_differences
        if each.winner and each.rival == baseline
    }
    rows = [["field", *comparison.strategies]]
    for field in fields if len(fields) > 1 else ():
        shares = {name: each.evaluation.fields[field].corrected.right for name, each in comparison.strategies.items()}
        rows.append([field, *(f"{signs.get((field, name), '')}{share(rate)}" for name, rate in shares.items())])
    return Table(f"Right by field, marked where it clearly differs from {baseline}", rows)
