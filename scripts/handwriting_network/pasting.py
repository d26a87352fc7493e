"""New words in real hands: lines are cut into letters by forced alignment, and the pieces pasted into other text.

This is StackMix (Shonenkov et al., 2021). It gives English and Spanish in cursive, which no training set has.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

import cv2
import numpy as np
from numpy.random import Generator
from synthetic import degraded, on_form, trimmed
from values import MONTHS, Values

from ocrctl import Sample
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._degradation import repenned, warped

ROWS, BASELINE, BODY = 96, 60, 20  # the canvas of a piece, and the height of its small letters
LONGEST = 4  # characters in a piece
WORD = re.compile(r"\b[A-ZÉ][a-zà-ÿß]{3,}\b")
DATE = re.compile(r"\b\d{1,2}(er)? \w{3,9} 1[89]\d\d\b")


class CutLine(NamedTuple):
    """A line on the common canvas. Character i lies between columns `cuts[i]` and `cuts[i + 1]`."""

    ink: np.ndarray
    label: str
    cuts: list[int]
    writer: str

    def piece(self, start: int, stop: int) -> Ink:
        return self.ink[:, self.cuts[start] : self.cuts[stop]].astype(np.float32) / np.float32(255)


def cut_line(line: np.ndarray, sample: Sample, frames: np.ndarray, classes: Sequence[str]) -> CutLine | None:
    """A framed line cut at the thinnest column between each two characters; None if the frames do not fit its label."""
    if not set(sample.label) <= set(classes):
        return None
    centres, cost = align(np.log(frames + 1e-9), [classes.index(char) for char in sample.label])
    ink = 255 - line
    profile = np.convolve(ink.sum(axis=1), np.ones(3), "same")
    body = np.flatnonzero(profile > 0.5 * profile.max())
    if cost > 2.0 * len(sample.label) or not 6 <= body[-1] - body[0] <= 30:
        return None
    scale = BODY / (body[-1] - body[0])
    matrix = np.array([[scale, 0, 0], [0, scale, BASELINE - scale * body[-1]]])
    ink = cv2.warpAffine(ink, matrix, (round(ink.shape[1] * scale), ROWS), flags=cv2.INTER_CUBIC)
    thickness, cuts = ink.sum(axis=0) / 255, [0]
    places = (centres + 0.5) * ink.shape[1] / len(frames)
    for left, right in pairwise(places):
        columns = np.arange(int(left), max(int(right), int(left) + 1))
        off_centre = (columns - (left + right) / 2) / (right - left)
        cuts.append(max(int(columns[np.argmin(thickness[columns] + 30 * off_centre**2)]), cuts[-1] + 1))
    return CutLine(ink, sample.label, [*cuts, ink.shape[1]], sample.writer)


def align(scores: np.ndarray, label: list[int]) -> tuple[np.ndarray, float]:
    """CTC Viterbi alignment: the mean frame of each character, and the cost of the path."""
    states = np.zeros(2 * len(label) + 1, int)
    states[1::2] = label
    no_skip = np.where(np.r_[False, False, states[2:] != states[:-2]], 0, -np.inf)
    best, moves = np.full(len(states) + 2, -np.inf), []  # two places of padding come first
    best[2] = 0
    for row in scores[:, states]:
        options = np.array([best[2:], best[1:-1], best[:-2] + no_skip])
        moves.append(options.argmax(axis=0))
        best[2:] = options.max(axis=0) + row
    state, path = len(states) - 2 + int(best[-2:].argmax()), []
    for move in reversed(moves):
        path.append(state)
        state -= move[state]
    visits = np.array(path[::-1]) == np.arange(1, len(states), 2)[:, None]
    return visits @ np.arange(len(scores)) / np.maximum(visits.sum(axis=1), 1), float(-best[-2:].max())


class Paster:
    """Makes fields from modern hands, and French dates from old ones."""

    def __init__(self, values: Values, modern: Sequence[CutLine], old: Sequence[CutLine]) -> None:
        self._values, self._modern, self._old = values, Pieces(modern, LONGEST), Pieces(old, 6)
        words = {word[0]: (line, *word.span()) for line in (*old, *modern) for word in WORD.finditer(line.label)}
        self._words = list(words.values())
        self._dates = [(line, *date.span()) for line in old for date in DATE.finditer(line.label)]

    def __call__(self, rng: Generator) -> Sample:
        choose, roll = Random(int(rng.integers(1 << 62))), rng.random()
        if roll < 0.2:
            line, start, stop = choose.choice(self._dates if roll < 0.04 else self._words)
            ink, text = line.piece(start, stop), line.label[start:stop]
        elif roll < 0.24:
            month = choose.choice([*MONTHS[1], "7bre", "8bre", "9bre", "Xbre"])
            month = month.capitalize() if choose.random() < 0.7 else month
            ink, text = self._old.paste(f"{choose.randint(1, 31)} {month} {choose.randint(1850, 1945)}", choose)
        else:
            name = self._values.name(choose)
            wanted = self._values.phrase(choose) if roll < 0.48 else name.title() if name.isupper() else name
            ink, text = self._modern.paste(wanted, choose)
        return finished(ink, text, rng)


def finished(ink: Ink, text: str, rng: Generator) -> Sample:
    """Distort pasted ink, and put it on paper."""
    ink = trimmed(repenned(warped(np.pad(trimmed(ink), 4), rng, 1.0, 26, 0.8), rng))
    page = on_form(ink, rng, 0.1)
    return Sample(degraded(page, rng) if rng.random() < 0.3 else (255 - 255 * page.clip(0, 1)).astype(np.uint8), text)


class Pieces:
    """Where each run of characters was written, by writer; the writer None stands for all."""

    def __init__(self, lines: Sequence[CutLine], longest: int) -> None:
        self._longest, self._lines = longest, lines
        self._places: dict[tuple[str | None, str], list[tuple[CutLine, int]]] = defaultdict(list)
        for line in lines:
            for start in range(len(line.label)):
                self._places[None, line.label[start]].append((line, start))
                for stop in range(start + 1, min(start + longest, len(line.label)) + 1):
                    self._places[line.writer, line.label[start:stop]].append((line, start))

    def paste(self, text: str, choose: Random) -> tuple[Ink, str]:
        """Paste from the longest pieces of the writer, of a few, who has most of the letters. Others lend the rest."""
        writers = [line.writer for line in choose.choices(self._lines, k=3)]
        writer = max(writers, key=lambda each: sum((each, char) in self._places for char in text))
        parts, written = [np.zeros((ROWS, 4), np.float32)], ""
        while text:
            size = next(
                (n for n in range(min(self._longest, len(text)), 1, -1) if (writer, text[:n]) in self._places), 1
            )
            run, text = text[:size], text[size:]
            if places := self._places.get((writer, run)) or self._places.get((None, run)):
                some = [line.piece(start, start + size) for line, start in choose.choices(places, k=3)]
                parts.append(sorted(some, key=np.sum)[1])  # a badly cut piece has too much ink or too little
                written += run
        return np.hstack(parts), " ".join(written.split())
