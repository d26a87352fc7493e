"""Line plots of shares, as inline SVG."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

Point = tuple[float, float]

# Okabe and Ito's colours stay apart under colour blindness. A shape and a dash say the same again.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "8 4", "2 3", "10 3 2 3")
_SHAPES = (
    "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "M-4.5-4.5h9v9h-9z",
    "M0-6l6 10.5h-12z",
    "M0-6.5l6 6.5l-6 6.5l-6-6.5z",
    "M0 6l6-10.5h-12z",
)
_WIDTH, _HEIGHT = 520, 380
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 498, 14, 326


@dataclass(frozen=True)
class Series:
    name: str
    line: Sequence[Point]
    marks: Sequence[Point]


def plot(series: Sequence[Series], x_title: str, y_title: str, *, diagonal: bool = False) -> str:
    """Return a line plot as SVG. Both axes start at 0, and end at 100% with a `diagonal` or else fit the data."""
    points = [(1.0, 1.0) if diagonal else (0.1, 0.01), *(at for each in series for at in (*each.line, *each.marks))]
    x_ticks, y_ticks = (_ticks(max(values)) for values in zip(*points, strict=True))

    def place(point: Point) -> str:
        return f"{_x(point[0] / x_ticks[-1]):.1f} {_y(point[1] / y_ticks[-1]):.1f}"

    parts = list(_axes(x_ticks, y_ticks, x_title, y_title))
    if diagonal:
        parts.append(f'<path d="M{place((0, 0))}L{place((1, 1))}" stroke="#888"/>')
    for number, each in enumerate(series):
        parts.append(_line(number, "L".join(map(place, each.line))) if each.line else "")
    for number, each in enumerate(series):
        for point in each.marks:
            parts.append(_mark(number, place(point), f"{each.name}: {point[0]:.1%}, {point[1]:.1%}"))
    label = escape(f"{y_title} against {x_title.lower()}")
    return f'<svg class="plot" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{label}">{"".join(parts)}</svg>'


def swatch(number: int) -> str:
    """Return the legend sample of the series with this index, as SVG."""
    return f'<svg width="56" height="16" aria-hidden="true">{_line(number, "0 8H56")}{_mark(number, "28 8", "")}</svg>'


def _x(share: float) -> float:
    return _LEFT + share * (_RIGHT - _LEFT)


def _y(share: float) -> float:
    return _BOTTOM - share * (_BOTTOM - _TOP)


def _ticks(highest: float) -> list[float]:
    """Return ticks at round values, in at most six steps from 0 to `highest` or just past it."""
    unit = 10.0 ** math.floor(math.log10(highest / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10) if highest / (unit * factor) <= 6)
    return [step * count for count in range(math.ceil(highest / step - 1e-9) + 1)]


def _axes(x_ticks: Sequence[float], y_ticks: Sequence[float], x_title: str, y_title: str) -> Iterator[str]:
    for tick in y_ticks:
        y = _y(tick / y_ticks[-1])
        yield f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#e4e4e4"/>'
        yield f'<text x="{_LEFT - 8}" y="{y + 4:.1f}" text-anchor="end">{100 * tick:g}%</text>'
    for tick in x_ticks:
        x = _x(tick / x_ticks[-1])
        yield f'<path d="M{x:.1f} {_TOP}V{_BOTTOM}" stroke="#e4e4e4"/>'
        yield f'<text x="{x:.1f}" y="{_BOTTOM + 20}" text-anchor="middle">{tick:.0%}</text>'
    yield f'<text x="{_x(0.5)}" y="{_HEIGHT - 10}" text-anchor="middle">{escape(x_title)}</text>'
    yield f'<text transform="translate(14 {_y(0.5)}) rotate(-90)" text-anchor="middle">{escape(y_title)}</text>'


def _line(number: int, path: str) -> str:
    colour, dash = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
    return f'<path d="M{path}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dash}"/>'


def _mark(number: int, place: str, title: str) -> str:
    colour, shape = _COLOURS[number % len(_COLOURS)], _SHAPES[number % len(_SHAPES)]
    drawn = f'd="{shape}" transform="translate({place})" fill="{colour}" stroke="#fff"'
    return f"<path {drawn}><title>{escape(title)}</title></path>"
