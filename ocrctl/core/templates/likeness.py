"""Whether an aligned scan bears the print of a blank page, word by word and line by line.

Writing and stamps only add ink, so the test is for ink that the scan lacks. Where nothing is in its place, the paper
may be torn or the print faint. Where other print is, it is another form.
"""

from typing import NamedTuple

import cv2
import numpy as np

from ocrctl.core.templates.ink import INKED, Ink, blurred, pieces, ruled, square

RULE = 61  # pixels: a straight stroke as long as this is a line, and no part of a word
WORD, STRETCH = 90, 160  # the most pixels of a word, and of a line, that are judged together
SLACK = 3  # pixels by which a piece may be out of place
SIGMAS = (1.0, 1.4, 1.9, 2.5)  # the blurs of the blank, one of which suits a scan
SAME = 0.82  # the correlation at which a piece needs no closer look
LACKING = 0.2  # the share of a piece's ink that the scan may lack
FAINT = 0.3  # with less than this share of the piece's ink, the place is empty
MOST_REPLACED, MOST_ABSENT, FEW_ABSENT = 1, 0.2, 0.04


class Likeness(NamedTuple):
    replaced: int
    """The pieces of words that have other print in their place."""
    absent: float
    """The share of the words, or else of the lines, that have nothing in their place."""
    correlation: float
    sigma: float
    gain: float
    """With `sigma`: the blank, so blurred and so darkened, is the scan's print."""

    @property
    def is_same(self) -> bool:
        return self.replaced <= MOST_REPLACED and self.absent <= MOST_ABSENT

    @property
    def doubt(self) -> str | None:
        if self.replaced:
            return "a printed word differs from the blank's, so this may be another edition of the form"
        return "part of the printed form is missing from the page" if self.absent > FEW_ABSENT else None


class Print:
    """The print of a blank page, in pieces."""

    def __init__(self, ink: Ink) -> None:
        self._inks = {sigma: np.pad(blurred(ink, sigma), SLACK) for sigma in SIGMAS}
        dark = (ink > max(INKED, 0.4 * ink.max())).astype(np.uint8)  # a scanner may drop what is paler
        level, upright = ruled(dark, RULE)
        words = cv2.dilate(dark & ~cv2.dilate(level | upright, square(3)), np.ones((3, 9), np.uint8))
        self._words = [each for box in pieces(words) if box[3] > 9 and box[2] > 24 for each in _parts(box, WORD)]
        rules = (
            box for lines in (level, upright) for box in pieces(cv2.dilate(lines, square(7))) if min(box[2:4]) < 24
        )
        self._lines = [each for box in rules for each in _parts(box, STRETCH)]

    def __len__(self) -> int:
        return len(self._words) + len(self._lines)

    def compare(self, ink: Ink) -> Likeness:
        soft = np.pad(blurred(ink, SIGMAS[0]), SLACK)
        every = self._words + self._lines
        sample = (self._words or every)[:: len(self._words or every) // 24 + 1]
        sigma = max(SIGMAS, key=lambda sigma: np.median([self._laid(soft, sigma, box)[0] for box in sample]))
        laid = [self._laid(soft, sigma, box) for box in every]
        gain = float(np.median([theirs.sum() / max(ours.sum(), 1) for _, ours, theirs in laid]))
        states = [_state(*each, max(gain, FAINT)) for each in laid]
        words, lines = states[: len(self._words)], states[len(self._words) :]
        absent = max(
            words.count("absent") / max(len(words), 10), sum(each != "same" for each in lines) / max(len(lines), 10)
        )
        return Likeness(words.count("replaced"), absent, float(np.mean([each[0] for each in laid])), sigma, gain)

    def _laid(self, soft: Ink, sigma: float, box: tuple[int, int, int, int]) -> tuple[float, Ink, Ink]:
        """A piece's best correlation with the scan, and the ink of both there."""
        left, top, width, height = box
        ours = self._inks[sigma][top + SLACK : top + SLACK + height, left + SLACK : left + SLACK + width]
        window = soft[top : top + height + 2 * SLACK, left : left + width + 2 * SLACK]
        _, best, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(window, ours, cv2.TM_CCOEFF_NORMED))
        return best, ours, window[y : y + height, x : x + width]


def _state(correlation: float, ours: Ink, theirs: Ink, gain: float) -> str:
    if correlation >= SAME:
        return "same"
    expected = ours * np.float32(gain)
    total = max(float(expected.sum()), 1.0)
    if theirs.sum() < FAINT * total:
        return "absent"
    return "replaced" if np.maximum(expected - theirs, 0).sum() > LACKING * total else "same"


def _parts(box: list[int], longest: int) -> list[tuple[int, int, int, int]]:
    left, top, width, height, _ = box
    columns, rows = -(-width // longest), -(-height // longest)
    return [
        (left + column * width // columns, top + row * height // rows, width // columns, height // rows)
        for column in range(columns)
        for row in range(rows)
    ]
