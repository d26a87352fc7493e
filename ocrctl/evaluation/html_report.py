"""A comparison as one HTML page, with no script and no outside file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING

from rapidfuzz.distance import Prefix

from ocrctl.evaluation.plots import Point, Series, plot, swatch
from ocrctl.evaluation.tables import Table, comparison_notes, comparison_tables

if TYPE_CHECKING:
    from ocrctl.evaluation.compare import Answer, Comparison, Disagreement
    from ocrctl.evaluation.scores import Level

LISTED = 500  # disagreements
SHOWN = 90  # characters of a value
LEAST_IN_BIN = 10

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; margin: 2rem auto; padding: 0 1rem;
  max-width: 78rem }
h1 { font-size: 1.5rem } h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }
.verdict { font-size: 1.15rem; background: #eef4f8; border-left: 4px solid #0072b2; padding: .7rem 1rem }
.note, figcaption, small { color: #555 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .7rem; text-align: left; border-bottom: 1px solid #ddd; vertical-align: top }
th { border-bottom: 2px solid #999; vertical-align: bottom }
.number { text-align: right } td.number { white-space: nowrap }
.values { font-size: .85rem } .values table { width: 100%; table-layout: fixed; min-width: 50rem }
.values th { font-size: .8rem } .values th, .values td { overflow-wrap: anywhere; padding: .3rem .4rem }
.values span { font-family: ui-monospace, monospace; white-space: pre-wrap }
.right { background: #e3f0f9 } .wrong { background: #fdeadb }
.legend { display: flex; flex-wrap: wrap; gap: .3rem 1.5rem; padding: 0; list-style: none }
.legend svg { vertical-align: middle; margin-right: .4rem }
.plots { display: flex; flex-wrap: wrap; gap: 1.5rem } figure { flex: 1 1 22rem; margin: 0; max-width: 38rem }
.plot { width: 100%; font-size: 13px; fill: #333 }
"""


def render(comparison: Comparison) -> str:
    right, pairs, *rest = comparison_tables(comparison)
    body = [
        f"<h1>Strategies compared on {comparison.records:,} record{'s' * (comparison.records != 1)}</h1>",
        f'<p class="verdict">{escape(comparison.verdict)}</p>',
        *(f'<p class="note">{escape(note)}</p>' for note in comparison_notes(comparison)),
        *map(_table, (right, pairs)),
        '<p class="note">Intervals come from resampling the records. A record is won by the strategy that has more of '
        "its fields right. p is that of McNemar's exact test on won and lost records, with Holm's correction.</p>",
        *_plots(comparison),
        *map(_table, rest),
        *_disagreements(comparison),
    ]
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        "<title>ocrctl compare</title>",
        f"<style>{_STYLE}</style>",
    ]
    lines = ["<!doctype html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body, "</body>", "</html>"]
    return "\n".join(lines) + "\n"


def _table(table: Table) -> str:
    sides = table.align.ljust(len(table.rows[0]), table.align[-1])
    classes = [' class="number"' if side == ">" else "" for side in sides]
    rows = (
        "".join(f"<{tag}{own}>{escape(cell)}</{tag}>" for cell, own in zip(row, classes, strict=True))
        for row, tag in zip(table.rows, ["th", *["td"] * len(table.rows)], strict=False)
    )
    return f"<h2>{escape(table.title)}</h2>{_rows(rows)}"


def _rows(rows: Iterable[str]) -> str:
    return '<div class="scroll"><table>\n' + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table></div>"


def _plots(comparison: Comparison) -> Iterator[str]:
    _, *profiles = comparison.strategies.items()
    gates, bins = [], []
    for name, strategy in profiles:
        scores = strategy.evaluation.overall
        levels = sorted([*strategy.curve, scores.gate], key=lambda level: level.accepted.count)
        line = _gate_points(levels)
        gates.append(Series(name, line, _gate_points([scores.gate]) or [(0.0, 0.0)]))
        full = [each for each in scores.calibration if each.right.total >= LEAST_IN_BIN]
        points = [(each.confidence, each.right.share or 0.0) for each in full or scores.calibration]
        bins.append(Series(name, points, points))
    legend = "".join(f"<li>{swatch(number)}{escape(name)}</li>" for number, (name, _) in enumerate(profiles))
    yield f'<h2>Acceptance and calibration</h2><ul class="legend">{legend}</ul><div class="plots"><figure>'
    yield plot(gates, "Values accepted", "Real error among them")
    yield (
        "<figcaption>What the gate does as the error target rises to 50%. Lower and further right is better. "
        "The mark is the profile's own target.</figcaption></figure><figure>"
    )
    yield plot(bins, "Confidence", "Values right", diagonal=True)
    yield (
        "<figcaption>Honest confidences lie on the diagonal; below it they promise too much. "
        f"Groups of fewer than {LEAST_IN_BIN} values are drawn only if there is no larger one."
        "</figcaption></figure></div>"
    )


def _gate_points(levels: Iterable[Level]) -> list[Point]:
    return [(level.accepted.share or 0.0, level.real_error.share or 0.0) for level in levels if level.accepted.count]


def _disagreements(comparison: Comparison) -> Iterator[str]:
    found = comparison.disagreements
    yield "<h2>Where the strategies disagree</h2>"
    if not found:
        yield "<p>They give the same value for every field.</p>"
        return
    listed = f" The first {LISTED} are listed." if len(found) > LISTED else ""
    yield (
        f'<p class="note">Fields: {len(found):,}. Records: {len({each.id for each in found}):,}.{listed} '
        "✓ is right and ✗ is wrong; the small figure is the confidence.</p>"
    )
    names = (escape(name).replace("=", "=<wbr>") for name in ("id", "field", "truth", *comparison.strategies))
    header = "".join(f"<th>{name}</th>" for name in names)
    yield f'<div class="values">{_rows([header, *map(_disagreement, found[:LISTED])])}</div>'


def _disagreement(found: Disagreement) -> str:
    values = [answer.value for answer in found.answers.values()]
    shared = Prefix.similarity(min(values), max(values))
    start = max(0, shared - SHOWN // 3) if len(found.truth) > SHOWN else 0
    cells = f"<td>{escape(found.id)}</td><td>{escape(found.field)}</td><td>{_value(found.truth, start)}</td>"
    return cells + "".join(_answer(answer, start) for answer in found.answers.values())


def _answer(answer: Answer, start: int) -> str:
    kind, sign = ("right", "✓") if answer.right else ("wrong", "✗")
    confidence = "" if answer.confidence is None else f" <small>{min(answer.confidence, 0.999):.3f}</small>"
    return f'<td class="{kind}">{sign}&nbsp;{_value(answer.value, start)}{confidence}</td>'


def _value(text: str, start: int) -> str:
    """Render a value. A long one is cut to an excerpt from `start`, near where the strategies first differ."""
    shown = "…" * bool(start) + text[start : start + SHOWN] + "…" * (len(text) > start + SHOWN)
    return f"<span>{escape(shown)}</span>"
