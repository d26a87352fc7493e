"""Whether an aligned scan bears the print of a blank page, word by word and line by line.

Writing and stamps only add ink, so the test is for ink that the scan lacks. Where nothing is in its place, the paper
may be torn or the print faint. Where other print is, it is another form.
"""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from ocrctl.forms.ink import INKED, Ink, blurred, grown, pieces, ruled

RULE = 61  # pixels: a straight stroke as long as this is a line, and no part of a word
WORD, STRETCH = 90, 160  # the most pixels of a word, and of a line, that are judged together
SLACK, ASTRAY = 3, 20  # pixels by which any piece may be out of place, and a word at a fold or a far corner
NEAR = 30  # pixels around a box, within which print is its own
SIGMAS = (1.0, 1.4, 1.9, 2.5)  # the blurs of the blank, one of which suits a scan
SAME, UNLIKE = 0.85, 0.6  # a piece needs no closer look above the first correlation, and always below the second
USUAL = 0.14  # between them, how far it may fall short of the page's good pieces
LACKING, FOREIGN = 0.18, 0.08  # shares of a piece's ink: that the scan may lack, and that it may have elsewhere instead
FAINT = 0.3  # the palest print that counts, against the blank's
MOST_REPLACED, MOST_ABSENT, FEW_ABSENT = 1, 0.2, 0.04

Component = tuple[int, int, int, int]  # left, top, width and height
State = Literal["same", "absent", "replaced"]


class Likeness(NamedTuple):
    replaced: int
    """The pieces of words that have other print in their place."""
    absent: float
    """The share of the words, or else of the lines, that have nothing in their place."""
    correlation: float
    sigma: float
    gain: float
    """With `sigma`: the blank, so blurred and so darkened, is the scan's print."""
    unfound: list[Component]

    @property
    def is_same(self) -> bool:
        return self.replaced <= MOST_REPLACED and self.absent <= MOST_ABSENT

    def doubt(self, left: int, top: int, right: int, bottom: int) -> str | None:
        """Why a person should look at the field that lies there."""
        if self.replaced:
            return "a printed word differs from the blank's, so this may be another edition of the form"
        if self.absent > FEW_ABSENT:
            return "part of the printed form is missing from the page"
        is_near = any(
            left - NEAR - width < x < right + NEAR and top - NEAR - height < y < bottom + NEAR
            for x, y, width, height in self.unfound
        )
        return "the print at its box is not as on the blank" if is_near else None


class Print:
    """The print of a blank page, in pieces."""

    def __init__(self, ink: Ink) -> None:
        self._inks = {sigma: blurred(ink, sigma) for sigma in SIGMAS}
        dark = (ink > max(INKED, 0.4 * ink.max())).astype(np.uint8)  # a scanner may drop what is paler
        level, upright = ruled(dark, RULE)
        words = cv2.dilate(dark & ~grown(level | upright, 3), np.ones((3, 9), np.uint8))
        self._words = [each for box in pieces(words) if box[3] > 9 and box[2] > 24 for each in _parts(box, WORD)]
        rules = (box for lines in (level, upright) for box in pieces(grown(lines, 7)) if min(box[2:4]) < 24)
        self._lines = [each for box in rules for each in _parts(box, STRETCH)]

    def __len__(self) -> int:
        return len(self._words) + len(self._lines)

    def compare(self, ink: Ink) -> Likeness:
        soft = np.pad(blurred(ink, SIGMAS[0]), ASTRAY)
        telling = self._words or self._lines
        sample = telling[:: len(telling) // 24 + 1]
        sigma = max(SIGMAS, key=lambda sigma: float(np.median([self._laid(soft, sigma, each)[0] for each in sample])))
        laid = {piece: self._laid(soft, sigma, piece) for piece in self._words + self._lines}
        gain = float(np.median([theirs.sum() / max(ours.sum(), 1) for _, ours, theirs in laid.values()]))
        same = float(np.clip(np.quantile([laid[each][0] for each in telling], 0.75) - USUAL, UNLIKE, SAME))

        def state(piece: Component, slack: int) -> State:
            """Writing over a piece can draw the best correlation aside, so its very place is tried too."""
            if laid[piece][0] >= same or self._laid(soft, sigma, piece, slack)[0] >= same:
                return "same"
            states = [_state(*own[1:], max(gain, FAINT)) for own in (laid[piece], self._laid(soft, sigma, piece, 0))]
            return "same" if "same" in states else states[0]

        words, lines = [state(each, ASTRAY) for each in self._words], [state(each, 2 * SLACK) for each in self._lines]
        absent = words.count("absent") / max(len(words), 10), (len(lines) - lines.count("same")) / max(len(lines), 10)
        correlation = float(np.mean([each[0] for each in laid.values()]))
        unfound = [piece for piece, own in zip(self._words + self._lines, words + lines, strict=True) if own != "same"]
        return Likeness(words.count("replaced"), max(absent), correlation, sigma, gain, unfound)

    def _laid(self, soft: Ink, sigma: float, piece: Component, slack: int = SLACK) -> tuple[float, Ink, Ink]:
        """A piece's best correlation with the scan, and the ink of both there."""
        left, top, width, height = piece
        ours = self._inks[sigma][top : top + height, left : left + width]
        window = soft[top + ASTRAY - slack :, left + ASTRAY - slack :][: height + 2 * slack, : width + 2 * slack]
        _, best, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(window, ours, cv2.TM_CCOEFF_NORMED))
        return best, ours, window[y : y + height, x : x + width]


def _state(ours: Ink, theirs: Ink, gain: float) -> State:
    expected = ours * np.float32(gain)
    total = max(float(expected.sum()), 1.0)
    if np.maximum(expected - theirs, 0).sum() <= LACKING * total:
        return "same"
    return "replaced" if np.maximum(theirs - expected, 0).sum() > FOREIGN * total else "absent"


def _parts(box: list[int], longest: int) -> list[Component]:
    left, top, width, height, _ = box
    columns, rows = -(-width // longest), -(-height // longest)
    return [
        (left + column * width // columns, top + row * height // rows, width // columns, height // rows)
        for column in range(columns)
        for row in range(rows)
    ]
