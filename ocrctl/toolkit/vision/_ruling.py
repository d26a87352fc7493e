"""Remove a form's printed boxes, underlines and combs, which differ from pen strokes in length and regularity."""

from itertools import pairwise
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from ocrctl.toolkit.vision._ink import Ink

Mask: TypeAlias = NDArray[np.uint8]
Cell: TypeAlias = tuple[float, float]
"""The left and right of a box."""

FAINT = 0.22  # the least ink of a stroke or a line
SHORTEST = 0.35  # of a box's side, as a share of the image's shorter side
LONG = 3.0  # a straight line of this many letter heights is no part of a letter
ACROSS = 0.96  # a line of this share of the image runs from edge to edge


class Rule(NamedTuple):
    """A straight line, along the rows of the mask in which it was found."""

    start: int
    stop: int
    first: float
    last: float
    """The rows of its middle at its two ends."""
    thickness: int

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def place(self) -> float:
        return (self.first + self.last) / 2

    def at(self, columns: NDArray[np.int64]) -> NDArray[np.float64]:
        return self.first + (self.last - self.first) * (columns - self.start) / max(self.length - 1, 1)


def without_ruling(ink: Ink) -> tuple[Ink, list[Cell]]:
    """Return the ink without its printed lines, and the cells that those formed, from left to right."""
    mask = (ink > FAINT).astype(np.uint8)
    least = max(round(SHORTEST * min(mask.shape)), 10)
    levels, uprights = _straight(mask, least), _straight(np.ascontiguousarray(mask.T), least)
    if not levels and not uprights:
        return ink, []
    rules, walls = _boxes(levels, uprights)
    height = _tallest(_erased(mask, levels, walls))
    rules += [each for each in levels if _is_long(each, height, mask.shape) and each not in rules]
    ticks = max((_ticks(mask, rule) for rule in rules), key=len, default=[])
    wide, tall = _borders(mask, levels, uprights, rules, walls + ticks)
    rules, walls = rules + wide, list(dict.fromkeys(walls + tall))
    if not rules and not walls:
        return ink, []
    kept = _erased(np.ones_like(mask), rules, walls + ticks, mask)
    return ink * kept, _cells(max(ticks, walls, key=len), mask.shape[1])


def _straight(mask: Mask, least: int) -> list[Rule]:
    """Find the thin, straight, nearly horizontal strokes of at least `least` pixels."""
    opened = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((1, least | 1), np.uint8), borderValue=0)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(opened)
    found = []
    for label, (left, top, width, height, _) in enumerate(boxes[1:count].tolist(), 1):
        own = labels[top : top + height, left : left + width] == label
        depths = own.sum(axis=0)
        thickness = int(np.sort(depths)[width // 2])
        if width < 7 * thickness:
            continue
        columns = np.flatnonzero(depths <= thickness + 1)
        middles = (np.arange(height) @ own)[columns] / depths[columns]
        spread = columns - columns.mean()
        slope = spread @ middles / (spread @ spread)
        if np.abs(middles - middles.mean() - slope * spread).mean() < 0.4 + 0.1 * thickness + 0.001 * width:
            first = top + middles.mean() - slope * columns.mean()
            found.append(Rule(left, left + width, first, first + slope * (width - 1), thickness))
    return found


def _boxes(levels: list[Rule], uprights: list[Rule]) -> tuple[list[Rule], list[Rule]]:
    """Return the horizontal and the vertical sides of closed rectangles."""
    rules: list[Rule] = []
    walls: list[Rule] = []
    longest = sorted(levels, key=lambda each: -each.length)[:100]
    for top in longest:
        slack = top.thickness + 1.5
        for bottom in longest:
            lean = slack + abs(top.last - top.first) / top.length * (bottom.place - top.place)
            if bottom.place - top.place < 8 * top.thickness or abs(top.start - bottom.start) > lean:
                continue
            between = [each for each in uprights if _joins(each, top, bottom)]
            places = [each.place for each in between] or [np.nan]
            if max(abs(min(places) - top.start), abs(max(places) + 1 - top.stop), abs(top.stop - bottom.stop)) <= lean:
                rules += [top, bottom]
                walls += between
    return list(dict.fromkeys(rules)), list(dict.fromkeys(walls))


def _joins(upright: Rule, top: Rule, bottom: Rule) -> bool:
    column = np.array(round(upright.place))
    within = min(top.start, bottom.start) - 1 <= upright.place <= max(top.stop, bottom.stop)
    return bool(within and upright.start <= top.at(column) + 0.5 and upright.stop >= bottom.at(column) + 0.5)


def _is_long(rule: Rule, letters: int, shape: tuple[int, ...]) -> bool:
    """Return whether a line is too long to be a letter's bar. `letters` is the height of the tallest other ink."""
    return rule.length >= max(min(LONG * letters, 2.2 * shape[0]), shape[0], 25 * rule.thickness / 2)


def _borders(
    mask: Mask, levels: list[Rule], uprights: list[Rule], rules: list[Rule], walls: list[Rule]
) -> tuple[list[Rule], list[Rule]]:
    """The level and the upright sides of boxes that the image cuts open.

    A glyph that fills its image has strokes from edge to edge too, but the rest of it then reaches an edge.
    """
    height, width = mask.shape
    top = min((each.place for each in rules if each.place < height / 3), default=0)
    bottom = max((each.place for each in rules if each.place > 2 * height / 3), default=height)
    tall = [each for each in uprights if each.start <= top + 1 and each.length >= ACROSS * (bottom - top)]
    wide = [each for each in levels if each.length >= ACROSS * width and abs(each.place / height - 0.5) > 0.3]
    if not tall and not wide:
        return [], []
    _, _, boxes, _ = cv2.connectedComponentsWithStats(_erased(mask, rules + wide, walls + tall))
    rest = boxes[1:][boxes[1:, 3] > height / 5]
    reaching = (rest[:, 1] < height / 16) | (rest[:, 1] + rest[:, 3] > height * 15 / 16)
    if len(tall) > 1:  # or joins two of them, as in an M
        inner = np.ptp([each.place for each in tall]) - tall[0].thickness
        reaching |= rest[:, 2] >= 0.9 * inner - 3
    if width > 2 * height:  # in a field, such ink may be of the lines above and below
        reaching = rest[:, 3] > 0.8 * height
    if reaching.any() or not (len(rest) or rules or width > 2 * height):
        return [], []
    return wide, tall


def _ticks(mask: Mask, rule: Rule) -> list[Rule]:
    """Find the ticks of a comb: vertical marks at even steps along the whole of a line."""
    columns = np.arange(rule.start, rule.stop)
    feet = np.rint(rule.at(columns) - rule.thickness / 2 - 0.5).astype(int)
    rows = feet - np.arange(len(mask))[:, None]
    wide = cv2.dilate(mask, np.ones((1, 2), np.uint8))  # so that a tick may lean a little
    rises = np.cumprod((rows >= 0) & (wide[rows.clip(0, len(mask) - 1), columns] > 0), axis=0).sum(axis=0)
    edges = np.flatnonzero(np.diff(np.r_[0, rises >= max(3, 0.06 * len(mask)), 0])).reshape(-1, 2)
    thin = edges[edges[:, 1] - edges[:, 0] <= 2 * rule.thickness + 2]
    if len(thin) < 3:
        return []
    places, heights = (thin.sum(axis=1) - 2) / 2, np.array([rises[start:stop].max() for start, stop in thin])
    usual = max(heights, key=lambda each: (np.abs(heights - each) <= 1).sum())
    even = places[np.abs(heights - usual) <= 1 + 0.05 * usual]
    if len(even) < 3 or (pitch := float(np.median(np.diff(even)))) < max(8, 0.25 * len(mask), 0.4 * usual):
        return []
    steps = np.r_[0, np.cumsum(np.rint(np.diff(even) / pitch))]
    if not steps[-1]:
        return []
    pitch, origin = np.polyfit(steps, even, 1)
    grid = np.arange(origin - (origin + 2) // pitch * pitch, rule.length + 2, pitch).clip(0, rule.length - 1)
    standing = np.array([rises[max(round(each) - 1, 0) : round(each) + 3].max() >= 0.8 * usual for each in grid])
    if not standing[1:-1].all() or (np.abs(even[:, None] - grid).min(axis=0) <= 1.5).mean() < 0.6:
        return []
    if not _reaches_ends(grid[standing] + rule.start, rule, pitch, mask.shape[1]):
        return []
    thickness = int(np.median(thin[:, 1] - thin[:, 0])) - 1
    return [
        Rule(max(feet[round(each)] - usual - 1, 0), feet[round(each)] + 2, place, place, max(thickness, 1))
        for each, place in zip(grid, grid + rule.start, strict=True)
    ]


def _reaches_ends(places: NDArray[np.float64], rule: Rule, pitch: float, width: int) -> bool:
    """Whether the ticks leave at each end of their line nothing or one cell, as letters on an underline seldom do."""
    ends = [(places[0] - rule.start, rule.start == 0), (rule.stop - places[-1], rule.stop == width)]
    return all(cut or min(rest, abs(rest - pitch)) <= rule.thickness + 2 for rest, cut in ends)


def _cells(walls: list[Rule], width: int) -> list[Cell]:
    """The boxes between walls: a row of even ones, or a single one. The image's edges may close the outer two."""
    places = sorted(each.place for each in walls)
    if len(places) < 2:
        return []
    size = float(np.quantile(np.diff(places), 0.75, method="higher"))
    spaces = [(left, right) for left, right in pairwise(places) if right - left > 0.6 * size]
    if any(abs(right - left - size) > 0.15 * size + 1 for left, right in spaces):
        return []
    before = [(0.0, places[0])] if 0.8 < places[0] / size < 1.1 else []
    after = [(places[-1], float(width))] if 0.8 < (width - places[-1]) / size < 1.1 else []
    return before + spaces + after


def _erased(canvas: Mask, rules: list[Rule], walls: list[Rule], mask: Mask | None = None) -> Mask:
    """Return the canvas cleared under the lines, except where a stroke of `mask` meets or crosses one."""
    level, upright = _bands(rules, canvas.shape), _bands(walls, canvas.shape[::-1]).T
    strokes = (canvas if mask is None else mask) & ~(level | upright)
    reach = max((each.thickness for each in rules + walls), default=0) // 2 * 2 + 5
    level &= cv2.dilate(strokes, np.ones((reach, 1), np.uint8)) == 0
    upright &= cv2.dilate(strokes, np.ones((1, reach), np.uint8)) == 0
    return np.asarray(canvas & ~(level | upright), np.uint8)


def _bands(rules: list[Rule], shape: tuple[int, ...]) -> Mask:
    """The pixels of some lines, with their blurred edges."""
    bands = np.zeros(shape, np.uint8)
    for rule in rules:
        columns = np.arange(max(rule.start - 1, 0), min(rule.stop + 1, shape[1]))
        bands[:, columns] |= np.abs(np.arange(shape[0])[:, None] - rule.at(columns)) <= 0.55 * rule.thickness + 0.9
    return bands


def _tallest(mask: Mask) -> int:
    return int(cv2.connectedComponentsWithStats(mask)[2][1:, 3].max(initial=0))
