"""Read an image: estimate the size of its print, then recognize its lines."""

from collections.abc import Sequence

import numpy as np

from ocrctl import Reading
from ocrctl.plugins.recognizers.multiscale.cascade import classify
from ocrctl.plugins.recognizers.multiscale.grids import Spans
from ocrctl.plugins.recognizers.multiscale.lines import Line, find_lines
from ocrctl.plugins.recognizers.multiscale.model import Typeface
from ocrctl.plugins.recognizers.multiscale.paths import Slot, Spelt, letters_of, spell
from ocrctl.plugins.recognizers.multiscale.sequences import in_sequence
from ocrctl.toolkit.vision._scans import Grey, normalise_ink

# What is tried for a line's size, as a multiple of the last best, and for its baseline. First it may have small letters
# only, or mostly letters that hang below the line.
GUESSES = [(0.78, 0), (0.88, 0), (1, 0), (1.13, 0), (1.28, 0), (1.43, 0), (1, 8)]
NUDGES = [(0.94, 0), (0.97, 0), (1, 0), (1.03, 0), (1.06, 0)]
SAMPLE = 30  # letters, to find the size by
LINES_AT_ONCE = 64
UNLIKE, STRANGE_SHARE = (
    0.15,
    0.03,
)  # the most of the ink that may be unexplained, and of the letters that may be strange

UNKNOWN_PRINT = "the print is not like the typeface that was taught"
UNKNOWN_MARK = "some marks are like no letter that was taught"
NO_LINE = "it has marks, but no line of print that is large enough to read"


class Reader:
    def __init__(self, typeface: Typeface, scales: int) -> None:
        self._scales, self._spacing, self._slant = typeface.scales[-scales:], typeface.spacing, typeface.slant
        self._coarse = typeface.scales[:2]
        self._classes, counts = typeface.glyphs.classes, np.bincount(typeface.glyphs.owners) + 1
        self._priors = (0.5 * np.log(counts.max() / counts)).tolist()

    def __call__(self, images: Sequence[Grey], /) -> list[Reading]:
        return [self._reading(image) for image in images]

    def fit(self, line: Line) -> tuple[float, float]:
        """Return the size and the baseline offset at which the typeface fits a line best."""
        sample, size, lift = line.start(SAMPLE), line.size, 0.0
        for steps in GUESSES, NUDGES:
            trials = [(size * times, lift + more) for times, more in steps]
            spans = Spans([sample.band(*trial, self._slant) for trial in trials])
            size, lift = trials[int(classify(spans, self._coarse).misfits(spans, len(trials)).argmin())]
        return size, lift

    def _reading(self, image: Grey) -> Reading:
        lines = find_lines(image)
        groups = (lines[first : first + LINES_AT_ONCE] for first in range(0, len(lines), LINES_AT_ONCE))
        read = [each for group in groups for each in self._page(group) if each[0]]
        if not read:
            return Reading(
                "", doubt=NO_LINE if np.count_nonzero(normalise_ink(image) > 127) > 0.01 * image.size else None
            )
        spelt = [line for line, _ in read if line]
        slots: list[Slot] = [slot for line in spelt for slot in ([("\n", 1.0)], *in_sequence(line.slots))][1:]
        letters, doubt = [line.letters for line in spelt], None
        if np.average([misfit for _, misfit in read], weights=np.add(letters, 1)) > UNLIKE:
            doubt = UNKNOWN_PRINT
        elif sum(line.strange for line in spelt) > STRANGE_SHARE * sum(letters):
            doubt = UNKNOWN_MARK
        return Reading("".join(slot[0][0] for slot in slots), slots, doubt=doubt)

    def _page(self, lines: Sequence[Line]) -> list[tuple[Spelt | None, float]]:
        """Read all lines at the size of a typical long one, then read again at its own size any that fits badly."""
        long = sorted(lines, key=lambda line: -line.ink.shape[1])[: len(lines) // 2 + 1]
        size, lift = self.fit(sorted(long, key=lambda line: line.size)[len(long) // 2])
        read = self._lines(lines, [(size, lift if len(lines) == 1 else 0)] * len(lines))
        usual = float(np.quantile([misfit for _, misfit in read], 0.3))
        odd = [number for number, (_, misfit) in enumerate(read) if misfit > 2 * usual]
        if not odd:
            return read
        again = self._lines([lines[number] for number in odd], [self.fit(lines[number]) for number in odd])
        for number, own in zip(odd, again, strict=True):
            if own[1] < 0.9 * read[number][1]:
                read[number] = own
        return read

    def _lines(self, lines: Sequence[Line], fits: Sequence[tuple[float, float]]) -> list[tuple[Spelt | None, float]]:
        """Return each line's reading, with the share of its ink that the reading leaves unexplained."""
        spans = Spans([line.band(*fit, self._slant) for line, fit in zip(lines, fits, strict=True)])
        found = classify(spans, self._scales)
        spelt = spell(letters_of(spans, found, self._classes, self._priors), self._spacing)
        return [(spelt.get(number), misfit) for number, misfit in enumerate(found.misfits(spans, len(lines)).tolist())]
