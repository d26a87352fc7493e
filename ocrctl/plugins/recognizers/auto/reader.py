"""Read an image of any number of lines, and hand on the fused result as CTC frames."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ocrctl import Corners, Reading
from ocrctl.plugins.recognizers.auto import Options
from ocrctl.plugins.recognizers.auto.captions import is_caption
from ocrctl.plugins.recognizers.auto.framing import has_tall_initial
from ocrctl.plugins.recognizers.auto.fusion import fuse, places_of
from ocrctl.plugins.recognizers.auto.opinions import Alphabet, Opinion
from ocrctl.plugins.recognizers.auto.panel import Panel, Round
from ocrctl.plugins.recognizers.auto.spelling import in_case_of, spell
from ocrctl.plugins.recognizers.auto.weighting import Coefficients, load_coefficients, weigh
from ocrctl.toolkit.vision import to_grey
from ocrctl.toolkit.vision._line_layout import extent_of
from ocrctl.toolkit.vision._ppocr import Grey

UNREAD = "it has marks that could not be read"
SURELY_BLANK = 0.5
TALLEST_CROP = 200  # pixels
SCRAP = 2  # characters: beside other lines, an unsure one that is no longer than this is a stray mark
PLAIN_CAPITALS, SURE_OF_CAPITALS = re.compile(r"[A-Z][A-Z '-]{2,}"), 0.9
ENOUGH_FOR_CAPITALS = 0.5  # three readers have seen them, and a second pass of the engine adds little
FILLER, IS_FILLER = re.compile(r"\D{0,3}(\d+|[\d., ]+[., ]\d{3})[.,]?-"), 0.7  # as in 1.500,- but not 12.50-
ILLEGIBLE = 0.1
FLATTENING = 0.8  # a power on a field's probabilities, which gives its constraint more say

Slot = dict[str, float]


class Line(NamedTuple):
    """A fused line: its text, and for each place the strings that may stand there."""

    text: str
    slots: list[Slot]
    sureness: float
    doubt: str | None
    corners: Corners = ()


class Auto:
    """The recognizer."""

    def __init__(self, options: Options) -> None:
        self.panel, self._coefficients = Panel(options), load_coefficients()
        self._sure, self._line_breaks = options.sure, options.line_breaks
        self._may_stop_early = options.sure < 1 and options.model is None  # a user's own network is always asked

    def __call__(self, images: Sequence[Grey], /) -> list[Reading]:
        return list(map(self._read, images))

    def _read(self, image: Grey) -> Reading:
        parts, alphabet = line_images(image), self.panel.alphabet
        glance = self.panel.glance(parts[0][0]) if len(parts) == 1 and not self._line_breaks else None
        if glance and self._may_stop_early and _is_plain_capitals(glance) and not has_tall_initial(parts[0][0]):
            return to_reading([decide([glance], alphabet, self._coefficients, 0)], line_breaks=False)
        found = [(self.panel.rounds(part, glance), corners) for part, corners in parts]
        if len(found) > 1 and not self._line_breaks:
            found = _without_captions(found)
        lines = [decide(own, alphabet, self._coefficients, self._sure)._replace(corners=at) for own, at in found]
        if glance and glance.doubt and (lines[0].sureness < ILLEGIBLE or (lines[0].doubt and not lines[0].text)):
            lines = [lines[0]._replace(doubt=glance.doubt)]
        if len(lines) > 1:
            lines = [line for line in lines if len(line.text) > SCRAP or line.sureness > SURELY_BLANK] or lines
        if len(lines) > 1 and not self._line_breaks:
            lines = _without_slivers(lines, len(image))
        return to_reading(lines, self._line_breaks)


def _is_plain_capitals(glance: Round) -> bool:
    """Tell whether the reader of capitals is sure of a word without digits or accents, which settles the field."""
    if glance.doubt or not glance.opinions:
        return False
    [own] = glance.opinions
    return bool(PLAIN_CAPITALS.fullmatch(own.text)) and own.probability > SURE_OF_CAPITALS


def _without_captions(lines: list[tuple[Iterator[Round], Corners]]) -> list[tuple[Iterator[Round], Corners]]:
    """Leave out the lines that the first round reads as captions, unless that is all of them."""
    started = [(next(rounds), rounds, corners) for rounds, corners in lines]
    answers = [each for each in started if not any(is_caption(opinion.text) for opinion in each[0].opinions)]
    return [(chain([first], rest), corners) for first, rest, corners in answers or started]


def _without_slivers(lines: list[Line], rows: int) -> list[Line]:
    """Leave out illegible lines at the image's edge, which are mostly a neighbour's. A person must then look."""
    kept = [line for line in lines if line.sureness > ILLEGIBLE or all(0 < y < rows for _, y in line.corners)]
    if len(kept) == len(lines) or not any(line.text for line in kept):
        return lines
    return [line._replace(doubt=line.doubt or UNREAD) for line in kept]


def line_images(image: Grey) -> list[tuple[Grey, Corners]]:
    """Return each line with its corners. A crop of one line is left whole, as the network was trained on it."""
    if (extent := extent_of(image)) is None:
        return []
    if extent.is_one_line:
        return [(image, extent.corners)]
    from ocrctl.toolkit.vision import find_lines, page_ink  # SciPy is slow to import

    lines = find_lines(ink := page_ink(image))
    if len(lines) == 1 and len(image) < min(4 * len(lines[0].ink), TALLEST_CROP):
        return [(image, extent.corners)]
    return [(to_grey(line.ink), line.corners(len(image) / len(ink))) for line in lines]


def decide(rounds: Iterable[Round], alphabet: Alphabet, coefficients: Coefficients, sure: float) -> Line:
    """Fuse the opinions so far after each round, until the line is sure enough or no reader is left."""
    opinions: list[Opinion] = []
    doubt = None
    for each in rounds:
        opinions, doubt = opinions + each.opinions, doubt or each.doubt
        weights = weigh(opinions, coefficients)
        fused = fuse(opinions, weights)
        are_capitals = opinions[-1].reader == "capitals" and sure < 1 and PLAIN_CAPITALS.fullmatch(opinions[0].text)
        if fused.sureness >= (min(sure, ENOUGH_FOR_CAPITALS) if are_capitals else sure):
            break
    text = spell(fused.label, alphabet, opinions, weights[: len(opinions)])
    if not text.strip():
        seen = any(any(map(str.isalnum, each.text)) and not is_caption(each.text) for each in opinions)
        return Line("", [], fused.sureness, doubt or (UNREAD if seen or fused.sureness < SURELY_BLANK else None))
    slots = []
    for stretch, place in places_of(fused):
        start, own, written = stretch.start, fused.label[stretch], text[stretch]
        model = written if written.lower() != written.upper() else text[max(start - 1, 0) : start + 2]
        is_initial = not text[start - 1 : start].isalpha()
        slot = {in_case_of(alphabet.decode(label), model, is_initial): p for label, p in place.items() if label != own}
        slots.append({written: place[own], **slot})
    if FILLER.fullmatch(text):  # people close a whole amount with a dash more often than they put a minus sign there
        last = max(place for place, slot in enumerate(slots) if next(iter(slot)).endswith("-"))
        written = next(iter(slots[last]))
        text, slots[last] = text[:-1], {written[:-1]: IS_FILLER, written: 1 - IS_FILLER}
    return Line(text.strip(), slots, fused.sureness, doubt)


def to_reading(lines: Sequence[Line], line_breaks: bool) -> Reading:
    """The places as CTC frames, one each, with a blank frame between them. A class may be several characters."""
    written = [line for line in lines if line.text]
    doubt = next((line.doubt for line in written or lines if line.doubt), None)
    if not written:
        return Reading("", doubt=doubt)
    separator = "\n" if line_breaks else " "
    slots = [slot for line in written for slot in ({separator: 1.0}, *line.slots)][1:]
    columns = {text: column for column, text in enumerate(sorted({""}.union(*slots)))}
    frames = np.zeros((2 * len(slots) - 1, len(columns)))
    frames[1::2, 0] = 1
    for row, slot in enumerate(slots):
        frames[2 * row, [columns[text] for text in slot]] = list(slot.values())
    frames **= 1 if line_breaks else FLATTENING
    frames /= frames.sum(axis=1, keepdims=True)
    text = separator.join(line.text for line in written)
    corners = [line.corners for line in written] if line_breaks else []
    return Reading(text, ctc=frames, classes=tuple(columns), doubt=doubt, line_corners=corners)
