"""Verify that a registered scan is the template's page, by correlating its printed words and lines.

Handwriting and stamps only add ink, so the test is for ink that the scan lacks. Missing print may mean torn paper or a
faint copy. Different print means another form.
"""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from ocrctl.forms.ink import INKED, Ink, blurred, component_stats, dilate, find_lines

RULE = 61  # pixels: a straight stroke as long as this is a line, and no part of a word
WORD, STRETCH = 90, 160  # the most pixels of a word, and of a line, that are judged together
SLACK, MAX_OFFSET = 3, 20  # pixels by which any patch may be out of place, and a word at a fold or a far corner
NEAR = 30  # pixels around a box, within which print is its own
SIGMAS = (1.0, 1.4, 1.9, 2.5)  # the blurs of the blank, one of which suits a scan
SAME, UNLIKE = 0.85, 0.6  # a patch needs no closer look above the first correlation, and always below the second
USUAL = 0.14  # between them, how far it may fall short of the page's good patches
LACKING, FOREIGN = 0.18, 0.08  # shares of a patch's ink: that the scan may lack, and that it may have elsewhere instead
FAINT = 0.3  # the palest print that counts, against the blank's
MOST_REPLACED, MOST_ABSENT, FEW_ABSENT = 1, 0.2, 0.04

Patch = tuple[int, int, int, int]  # left, top, width and height
State = Literal["same", "absent", "replaced"]


class Similarity(NamedTuple):
    """How well a scan matches a blank page."""

    replaced: int
    """The number of word patches that hold different print."""
    absent: float
    """The share of word patches or of line patches that are missing, whichever is greater."""
    correlation: float
    sigma: float
    gain: float
    """The blank, blurred by `sigma` and multiplied by `gain`, approximates the scan's print."""
    unfound: list[Patch]

    @property
    def is_same(self) -> bool:
        return self.replaced <= MOST_REPLACED and self.absent <= MOST_ABSENT

    def doubt(self, left: int, top: int, right: int, bottom: int) -> str | None:
        """Return the reason, if any, to review the field in this rectangle."""
        if self.replaced:
            return "a printed word differs from the blank's, so this may be another edition of the form"
        if self.absent > FEW_ABSENT:
            return "part of the printed form is missing from the page"
        is_near = any(
            left - NEAR - width < x < right + NEAR and top - NEAR - height < y < bottom + NEAR
            for x, y, width, height in self.unfound
        )
        return "the print at its box is not as on the blank" if is_near else None


class PrintedPatches:
    """The print of a blank page, split into patches of words and lines."""

    def __init__(self, ink: Ink) -> None:
        self._inks = {sigma: blurred(ink, sigma) for sigma in SIGMAS}
        dark = (ink > max(INKED, 0.4 * ink.max())).astype(np.uint8)  # a scanner may drop what is paler
        horizontal, vertical = find_lines(dark, RULE)
        words = cv2.dilate(dark & ~dilate(horizontal | vertical, 3), np.ones((3, 9), np.uint8))
        self._words = [
            each for box in component_stats(words) if box[3] > 9 and box[2] > 24 for each in _parts(box, WORD)
        ]
        rules = (
            box for lines in (horizontal, vertical) for box in component_stats(dilate(lines, 7)) if min(box[2:4]) < 24
        )
        self._lines = [each for box in rules for each in _parts(box, STRETCH)]

    def __len__(self) -> int:
        return len(self._words) + len(self._lines)

    def compare(self, ink: Ink) -> Similarity:
        soft = np.pad(blurred(ink, SIGMAS[0]), MAX_OFFSET)
        telling = self._words or self._lines
        sample = telling[:: len(telling) // 24 + 1]
        sigma = max(
            SIGMAS, key=lambda sigma: float(np.median([self._correlate(soft, sigma, each)[0] for each in sample]))
        )
        matches = {patch: self._correlate(soft, sigma, patch) for patch in self._words + self._lines}
        gain = float(np.median([theirs.sum() / max(ours.sum(), 1) for _, ours, theirs in matches.values()]))
        same = float(np.clip(np.quantile([matches[each][0] for each in telling], 0.75) - USUAL, UNLIKE, SAME))

        def state(patch: Patch, slack: int) -> State:
            """Classify a patch. Handwriting can displace the correlation peak, so zero offset is tried too."""
            if matches[patch][0] >= same or self._correlate(soft, sigma, patch, slack)[0] >= same:
                return "same"
            states = [
                _state(*own[1:], max(gain, FAINT)) for own in (matches[patch], self._correlate(soft, sigma, patch, 0))
            ]
            return "same" if "same" in states else states[0]

        words, lines = (
            [state(each, MAX_OFFSET) for each in self._words],
            [state(each, 2 * SLACK) for each in self._lines],
        )
        absent = words.count("absent") / max(len(words), 10), (len(lines) - lines.count("same")) / max(len(lines), 10)
        correlation = float(np.mean([each[0] for each in matches.values()]))
        unfound = [patch for patch, own in zip(self._words + self._lines, words + lines, strict=True) if own != "same"]
        return Similarity(words.count("replaced"), max(absent), correlation, sigma, gain, unfound)

    def _correlate(self, soft: Ink, sigma: float, patch: Patch, slack: int = SLACK) -> tuple[float, Ink, Ink]:
        """Return a patch's best normalised correlation with the scan, and the blank's and the scan's pixels there."""
        left, top, width, height = patch
        ours = self._inks[sigma][top : top + height, left : left + width]
        window = soft[top + MAX_OFFSET - slack :, left + MAX_OFFSET - slack :][
            : height + 2 * slack, : width + 2 * slack
        ]
        _, best, _, (x, y) = cv2.minMaxLoc(cv2.matchTemplate(window, ours, cv2.TM_CCOEFF_NORMED))
        return best, ours, window[y : y + height, x : x + width]


def _state(ours: Ink, theirs: Ink, gain: float) -> State:
    expected = ours * np.float32(gain)
    total = max(float(expected.sum()), 1.0)
    if np.maximum(expected - theirs, 0).sum() <= LACKING * total:
        return "same"
    return "replaced" if np.maximum(theirs - expected, 0).sum() > FOREIGN * total else "absent"


def _parts(box: list[int], longest: int) -> list[Patch]:
    left, top, width, height, _ = box
    columns, rows = -(-width // longest), -(-height // longest)
    return [
        (left + column * width // columns, top + row * height // rows, width // columns, height // rows)
        for column in range(columns)
        for row in range(rows)
    ]
