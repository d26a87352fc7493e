"""Find a field's line of handwriting among its ruling, its caption, specks and fragments of neighbouring lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, permutations
from statistics import median

import numpy as np

from ocrctl.toolkit.vision._components import Box, Component, box_of, find_components, joined, lean, pen_width
from ocrctl.toolkit.vision._ink import Ink
from ocrctl.toolkit.vision._ruling import FAINT, Cell, without_ruling

MOST_COMPONENTS = 400
LONE = 1.5  # an image or a box that is no wider than this many times its height may hold a single glyph
BIT = 0.3  # what the top or bottom edge cuts off at under this share of the image's height is of another line
CLIPPED = 0.4  # the weight of a letter that touches one of those edges, when choosing the line
PRINTED = 0.25  # the weight of a letter that looks printed: close to the next and exactly level with it
HEADING = 0.4  # the weight of a line that has a whole line below it, as a caption has
SMALL = 0.5  # in letter heights: anything lower is a mark, an accent or a part of a letter


@dataclass(frozen=True, slots=True, eq=False)
class FieldLine:
    """The components and geometry of a field's line. A blank field has no components."""

    components: Sequence[Component] = ()
    """From left to right."""
    accents: Sequence[Component] = ()
    """The components above or below a letter."""
    height: float = 1.0
    """The letter height in pixels."""
    middle: float = 0.0
    slope: float = 0.0
    """The letters' middles lie along `middle + slope * column`."""
    pen: float = 1.0
    cells: Sequence[Cell] = ()
    slant: float = 0.0
    """The letters' slant in columns per row."""
    struck: bool = False
    """Whether a straight line ran through it."""
    lone: bool = False
    """Whether it looks like one glyph in a box of its own."""

    def level(self, row: float, column: float) -> float:
        """Return a point's height within the line: 0 at the top of the letters and 1 on the baseline."""
        return (row - self.middle - self.slope * column) / self.height + 0.5


def find_field_line(ruled: Ink) -> FieldLine:
    """Find the line of handwriting in a field's ink."""
    ink, cells = without_ruling(ruled)
    pen = pen_width(ink)
    components = [each for each in find_components(ink, MOST_COMPONENTS) if each.ink.sum() >= max(0.35 * pen**2, 1.0)]
    width = cells[0][1] - cells[0][0] if len(cells) == 1 else ink.shape[1]
    if len(cells) < 2 and width <= LONE * len(ink) and (alone := _lone(components, len(ink), pen)):
        return alone
    possible = [each.box for each in _stacks(components, pen) if _is_letter(each, len(ink))]
    letters = _main_line(possible, len(ink))
    if letters and len(cells) < 2 and (colon := _caption_end(ink, letters)):
        components = [each for each in components if each.box.x > colon.right]
        beside = [
            each for each in possible if each.x > colon.right and abs(each.y - colon.y) < colon.height + each.height
        ]
        letters = _main_line(beside, len(ink))
    if not letters:
        return FieldLine()
    height, middle, slope = _measure(letters)
    line = FieldLine(height=height, middle=middle, slope=slope)
    bodies, accents = _bodies_and_accents(components, line, len(ink))
    slant = median([0.0, *(lean(each)[0] for each in bodies if each.box.height >= SMALL * height)])
    return FieldLine(bodies, accents, height, middle, slope, pen, cells, slant, _is_struck(ruled - ink, letters))


def _lone(components: list[Component], rows: int, pen: float) -> FieldLine | None:
    """Return the ink near the largest component as a single glyph, or None if it lacks the shape of one."""
    if not components:
        return None
    largest = components[0]
    reach = max(largest.box.height, largest.box.width)
    free = largest.box.top > 0 and largest.box.bottom < rows
    own = [largest]
    for component in components[1:]:
        box = box_of(own)
        gap = max(-box.overlap(component.box), component.box.top - box.bottom, box.top - component.box.bottom)
        speck = component.ink.sum() < 2.5 * pen**2
        foreign = free and _is_bit(component.box, rows) and gap > 2 * pen
        if not foreign and gap <= (0.8 if not speck or box.overlap(component.box) > 0 else 0.1) * reach:
            own.append(component)
    box = box_of(own)
    if box.width > (1.7 if len(own) > 1 else 3) * box.height or not _is_letter(joined(own), rows):
        return None
    accents = [each for each in own[1:] if each.box.bottom <= largest.box.top and each.box.height < SMALL * reach]
    bodies = sorted((each for each in own if each not in accents), key=lambda each: each.box.x)
    box = box_of(bodies)
    return FieldLine(bodies, accents, max(box.height, 0.6 * box.width), box.y, 0.0, pen, lone=True)


def _stacks(components: list[Component], pen: float) -> list[Component]:
    """Join components that lie directly above one another, as the halves of a broken letter do."""
    stacks: list[list[Component]] = []
    boxes: list[Box] = []
    for component in components:
        own = component.box
        for place, box in enumerate(boxes):
            above = box.overlap(own) > 0.5 * min(box.width, own.width)
            if above and max(own.top - box.bottom, box.top - own.bottom) <= min(pen + 0.5, 0.2 * box.height + 1):
                stacks[place].append(component)
                boxes[place] = box_of(stacks[place])
                break
        else:
            stacks.append([component])
            boxes.append(own)
    return list(map(joined, stacks))


def _is_bit(box: Box, rows: int) -> bool:
    return (box.top == 0 or box.bottom == rows) and box.height < BIT * rows


def _is_letter(component: Component, rows: int) -> bool:
    """Return whether a component may be a letter, and not a speck, a blot, a dash or part of another line."""
    box = component.box
    if box.height < min(max(0.14 * rows, 4), 8) or _is_bit(box, rows):
        return False
    solid = (component.ink > 0.5).sum() > 0.6 * box.width * box.height
    return not (solid and box.height < min(2 * box.width, 0.25 * rows))


def _main_line(letters: list[Box], rows: int) -> list[Box]:
    """Return the boxes of the row of letters that covers the largest area."""
    if not letters:
        return []
    left, top, right, bottom = np.array(letters, float).T
    heights, middles = bottom - top, (top + bottom) / 2
    ratios = heights / heights[:, None]
    together = (np.abs(middles - middles[:, None]) < 0.55 * heights[:, None]) & (ratios > 0.55) & (ratios < 1.8)
    whole = (top > 0) & (bottom < rows)
    printed = (
        (top == top[:, None])
        & (bottom == bottom[:, None])
        & (left - right[:, None] < 0.4 * heights)
        & (left > left[:, None])
    ).any(axis=1)
    areas = heights * (right - left + heights) * np.where(whole, 1, CLIPPED) * np.where(printed, PRINTED, 1)
    scores = together @ areas
    below = (top > bottom[:, None]) & (ratios > 0.7) & whole
    scores *= np.where(below @ areas > 0.3 * scores, HEADING, 1)
    return sorted(each for each, chosen in zip(letters, together[scores.argmax()], strict=True) if chosen)


def _measure(letters: list[Box]) -> tuple[float, float, float]:
    """Return the letter height, and the intercept and slope (Theil–Sen) of the line through the letters' centres."""
    height = float(np.quantile([each.height for each in letters], 0.55))
    slopes = [(b.y - a.y) / (b.x - a.x) for a in letters for b in letters if b.x - a.x > 2 * height]
    slope = float(np.clip(median(slopes), -0.1, 0.1)) if len(slopes) >= 4 else 0.0
    return height, median(each.y - slope * each.x for each in letters), slope


def _is_struck(lines: Ink, letters: list[Box]) -> bool:
    """Return whether the removed lines ran through the middle of most of the letters."""
    middles = [
        lines[each.top + each.height // 4 : each.bottom - each.height // 4, each.left : each.right] for each in letters
    ]
    return 2 * sum((each > FAINT).any(axis=0).mean() > 0.2 for each in middles) > len(letters)


def _caption_end(ink: Ink, letters: list[Box]) -> Box | None:
    """Find the colon that ends a printed caption: it follows close-set, level print and has a gap after it."""
    height, middle = median(each.height for each in letters), median(each.y for each in letters)
    darkest = find_components(ink * (ink > 0.55), MOST_COMPONENTS)  # blur would join its dots
    boxes = sorted(each.box for each in darkest if abs(each.box.y - middle) < 1.3 * height)
    dots = [each for each in boxes if max(each.width, each.height) <= 0.4 * height]
    for high, low in permutations(dots, 2):
        colon = Box(low.left, high.top, low.right, low.bottom)
        if high.overlap(low) <= 0 or high.bottom > low.top or colon.height > height:
            continue
        if any(each.left < low.x < each.right - 0.15 * height and each.width > 0.45 * height for each in letters):
            continue  # they are the darkest spots of a faint letter
        tall = [each for each in boxes if colon.height <= each.height and each.top < colon.y < each.bottom]
        word = [each for each in tall if low.x - 5 * colon.height < each.right <= low.right]
        level = [each for each in word if abs(each.bottom - low.bottom) <= 1 + 0.05 * height]
        covered = sum(each.width for each in level)
        printed = level and covered >= max(2 * median(each.height for each in level), 0.6 * (low.left - level[0].left))
        if printed and not any(low.left < each.left < low.right + colon.height for each in tall):
            return colon
    return None


def _bodies_and_accents(
    components: list[Component], line: FieldLine, rows: int
) -> tuple[list[Component], list[Component]]:
    """Return the components that belong to the line, and its accents. Any others are dropped."""
    height = line.height
    tall, low = [], []
    for component in components:
        box = component.box
        top, bottom = line.level(box.top, box.x), line.level(box.bottom, box.x)
        if box.height >= SMALL * height and min(bottom, 1) - max(top, 0) >= 0.3:
            tall.append(component)
        elif top > -0.8 and bottom < 1.6 and box.height < 0.8 * height:
            low.append((component, top, bottom))
    bodies, accents = list(tall), []
    for component, top, bottom in low if tall else ():
        box = component.box
        letter = max(tall, key=lambda each: each.box.overlap(box) - 0.01 * abs(each.box.x - box.x)).box
        shared, size = letter.overlap(box), max(box.width, box.height)
        clear = max(letter.top - box.y, box.y - letter.bottom)
        if (box.top == 0 or box.bottom == rows) and clear - box.height / 2 > 0.25 * height:
            continue
        if clear > 0 and (shared > 0 or (shared > -0.15 * height and box.height < 1.5 * box.width and top < 0.5)):
            if clear < 0.6 * height and (top < 0.5 or clear < 0.3 * height):
                accents.append(component)
        elif bottom > -0.1 and top < 1.15 and size >= 0.08 * height and shared > -(0.9 * height + 2 * size):
            bodies.append(component)
    if not tall:
        bodies = [component for component, top, bottom in low if bottom > 0 and top < 1]
    return _without_leaders(sorted(bodies, key=lambda each: each.box.x), line), accents


def _without_leaders(components: list[Component], line: FieldLine) -> list[Component]:
    """Remove the dots or dashes of a dotted writing line."""

    def on_the_ground(component: Component) -> bool:
        return component.box.height < 0.25 * line.height and line.level(component.box.y, component.box.x) > 0.8

    runs = [list(run) for grounded, run in groupby(components, on_the_ground) if grounded]
    dotted = any(len(run) > 3 for run in runs) or sum(map(len, runs)) > max(len(components) / 2, 4)
    return [each for each in components if not (dotted and on_the_ground(each))]
