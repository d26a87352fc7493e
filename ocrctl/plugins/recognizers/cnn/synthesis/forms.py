"""Render a synthetic field: its value, with the captions, ruling and neighbouring lines that a real crop includes."""

from collections.abc import Sequence
from random import Random

import cv2
import numpy as np

from ocrctl import Sample
from ocrctl.plugins.recognizers.cnn.fields import SCRIBBLE
from ocrctl.plugins.recognizers.cnn.synthesis.hands import Hand, Writers, font_hand, spell
from ocrctl.plugins.recognizers.cnn.synthesis.values import invent, word
from ocrctl.toolkit.vision import Ink, Pen
from ocrctl.toolkit.vision._degradation import scanned, warped
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._pen import HEIGHT, SIZE, TOP

CAPTIONS = [
    "Name", "Surname", "First name", "Last name", "Given name", "Family name", "Full name", "Date", "Date of birth",
    "Amount", "Total", "City", "State", "ZIP", "Phone", "Email", "Address", "No.", "Nombre", "Apellidos", "Apellido",
    "Fecha", "Importe", "DNI", "Nom", "Prénom", "Nom", "Prenom", "Montant", "Vorname", "Datum",
]  # fmt: skip
LEFT, ABOVE = 8 * SIZE, SIZE  # the room on the sheet beside a value's frame


class Forms:
    """A generator of synthetic fields."""

    def __init__(
        self, glyphs: Sequence[Sample], words: Sequence[str], hand_fonts: Sequence[str], print_fonts: Sequence[str]
    ) -> None:
        self.writers, self.words = Writers(glyphs), words
        self.hand_fonts = [font_hand(name) for name in hand_fonts]
        self.print_fonts = [font_hand(name) for name in (None, *print_fonts)]

    def compose(self, rng: np.random.Generator) -> Sample:
        return _Field(self, rng).sample()


class _Field:
    def __init__(self, forms: Forms, rng: np.random.Generator) -> None:
        self._forms, self._rng, self._random = forms, rng, Random(int(rng.integers(1 << 62)))
        self._pen = Pen(rng)
        self._print = self._random.choice(forms.print_fonts)
        kinds = {"writer": 62 * bool(forms.writers), "pen": 19, "font": 12 * bool(forms.hand_fonts), "print": 7}
        self._kind = self._random.choices(list(kinds), list(kinds.values()))[0]
        self._hands: list[Hand] = []
        if self._kind == "writer":
            self._hands = [forms.writers.hand(rng)]
            if forms.hand_fonts and self._chance(0.4):  # for the accents and the punctuation
                self._hands.append(self._random.choice(forms.hand_fonts))
        elif self._kind != "pen":
            self._hands = [self._print if self._kind == "print" else self._random.choice(forms.hand_fonts)]
        self._pitch = int(SIZE * rng.uniform(1.1, 1.7)) if self._chance(0.2) else 0

    def sample(self) -> Sample:
        label = invent(self._random, self._forms.words)
        line = self._handwritten(label)
        roll = self._rng.random()
        if roll < 0.04:
            label, line = "", line * 0
        elif roll < 0.07:
            label, line = SCRIBBLE, self._scribbled(line * self._chance(0.4))
        is_comb = bool(self._pitch) and self._chance(0.7)
        sheet = np.zeros((HEIGHT + 2 * ABOVE, LEFT + line.shape[1] + 2 * SIZE), np.float32)
        _paste(sheet, line, ABOVE, LEFT)
        reach = self._rng.uniform(0, 1, 4) ** 2 * (0.6, 0.6, 1.0, 1.0) * SIZE
        inked = np.flatnonzero(sheet.max(axis=1) > 0.3).tolist() or [ABOVE + TOP, ABOVE + TOP + SIZE]
        box = [inked[0] - reach[0], inked[-1] + 1 + reach[1], LEFT - reach[2], LEFT + line.shape[1] + reach[3]]
        if is_comb or self._chance(0.2):
            self._rule(sheet, box, line.shape[1], is_comb)
        if self._chance(0.22 if label else 0.6):
            self._caption(sheet, box)
        if self._chance(0.12):
            self._neighbour(sheet, box)
        for _ in range(self._random.choice([0] * 6 + [1, 3, 8])):
            speck = self._random.randrange(sheet.shape[1]), self._random.randrange(len(sheet))
            cv2.circle(sheet, speck, self._random.choice([0, 1, 1]), self._rng.uniform(0.3, 1), -1)
        top, bottom, left, right = (max(round(edge), 0) for edge in box)
        scale = self._rng.uniform(0.36, 0.8)
        ink = warped(sheet[top:bottom, left:right], self._rng, scale, SIZE * scale, 0.15)
        return Sample(scanned(ink, self._rng), label)

    def _handwritten(self, text: str) -> Ink:
        rng = self._rng
        text = self._random.choices([text, text.title(), text.lower(), self._mixed(text)], (76, 11, 3, 10))[0]
        text = text.replace("I", "İ") if self._kind != "print" and self._chance(0.2) else text
        if self._kind == "print":
            return self._line(text, self._hands, rng.uniform(2, 6), 0, self._pitch)
        gap = self._random.choice([rng.uniform(-2, 5), rng.uniform(2, 10), rng.uniform(5, 18)])
        line = self._line(text, self._hands, gap, rng.uniform(0.5, 2.5), self._pitch)
        return line if self._pitch else warped(line, rng, 1.0, SIZE, 0.7 if self._kind == "writer" else 1.1)

    def _mixed(self, text: str) -> str:
        return "".join(char.lower() if self._chance(0.3) else char for char in text)

    def _line(self, text: str, hands: Sequence[Hand], gap: float, wobble: float, pitch: int = 0) -> Ink:
        line = np.zeros((HEIGHT, (len(text) + 1) * 3 * SIZE), np.float32)
        at = end = 0.0
        for char in text:
            glyph = None if char == " " else spell(char, hands, self._pen)
            if glyph is None:
                at += pitch or SIZE * self._rng.uniform(0.45, 0.9) + max(gap, 0)
                continue
            if pitch and glyph.shape[1] > pitch - 3:
                glyph = np.asarray(cv2.resize(glyph, (pitch - 3, HEIGHT), interpolation=cv2.INTER_AREA), np.float32)
            down, across = self._rng.normal(0, wobble, 2)
            width = glyph.shape[1]
            room = max(4 - gap, 0) if width < SIZE // 3 else 0  # a thin stroke would vanish into its neighbour
            left = max(at + across + ((pitch - width) / 2 if pitch else room), 0)
            _paste(line, glyph, round(down), round(left))
            at = at + pitch if pitch else left + width + gap + room
            end = max(end, at if pitch else left + width)
        return line[:, : round(end) + 1]

    def _scribbled(self, line: Ink) -> Ink:
        """Strike out a line with loops, a zigzag or a tangle."""
        rng, width = self._rng, max(line.shape[1], 2 * SIZE)
        steps = np.linspace(0, 1, 400)
        turns = rng.uniform(2, 7) * width / SIZE * (steps + np.cumsum(rng.normal(0, 0.003, 400))) * np.pi
        if self._chance(0.5):
            across = steps * width + rng.uniform(0, 0.6) * SIZE * np.cos(turns)
            down = np.sin(turns) * np.interp(steps, np.linspace(0, 1, 12), rng.uniform(0.3, 0.7, 12)) * SIZE
            points = np.column_stack([across, down + HEIGHT / 2])
        else:
            count = int(rng.integers(8, 40))
            drift = self._random.choice([0.0, 0.6, 0.85])
            across = (drift * np.linspace(0, 1, count) + (1 - drift) * rng.random(count)) * width
            points = np.column_stack([across, rng.uniform(TOP / 2, HEIGHT - TOP / 2, count)])
            if self._chance(0.5):
                points = np.asarray(cv2.resize(points, (2, 400), interpolation=cv2.INTER_CUBIC), np.float64)
        marks = np.zeros((len(line), width), np.uint8)
        cv2.polylines(marks, [points.astype(np.int32)], False, 255, int(rng.integers(1, 4)), cv2.LINE_AA)
        scribble = np.asarray(marks / 255, np.float32)
        _paste(scribble, line, 0, 0)
        return scribble

    def _rule(self, sheet: Ink, box: list[float], width: int, is_comb: bool) -> None:
        """Draw an underline, a box or a comb, and widen the crop to take it in."""
        rng = self._rng
        shade, thickness = rng.uniform(0.3, 1), int(rng.integers(1, 3))
        top, bottom = ABOVE + TOP - int(rng.integers(2, 16)), ABOVE + TOP + SIZE + int(rng.integers(-1, 14))
        left, right = (
            LEFT - (0 if is_comb else int(rng.integers(4, SIZE))),
            LEFT + width + int(rng.integers(2 * SIZE)),
        )
        lines = np.zeros_like(sheet)
        lines[bottom : bottom + thickness, left:right] = shade
        is_closed = self._chance(0.6)
        if is_closed:
            lines[top : top + thickness, left:right] = shade
        elif not is_comb and self._chance(0.4):
            lines[:, np.arange(lines.shape[1]) % rng.integers(6, 12) < 4] = 0
        for wall in range(left, right, self._pitch) if is_comb else (left, right - thickness) * is_closed:
            lines[top if is_closed else bottom - SIZE // 3 : bottom, wall : wall + thickness] = shade
        np.maximum(sheet, lines, out=sheet)
        spare = rng.uniform(-2, 8, 4)
        box[0] = min(box[0], top - spare[0]) if is_closed else box[0]
        box[1:] = max(box[1], bottom + spare[1]), min(box[2], left - spare[2]), max(box[3], right + spare[3])

    def _caption(self, sheet: Ink, box: list[float]) -> None:
        """Print a caption before the value or above it. One that is not a usual word ends with a colon."""
        text = self._random.choice(CAPTIONS) + self._random.choice(["", ":", " :"])
        text = word(self._random, self._forms.words).title() + ":" if self._chance(0.25) else text
        scale = self._rng.uniform(0.4, 0.85)
        caption = resized(self._line(text.upper() if self._chance(0.5) else text, [self._print], 4, 0), scale)
        if self._chance(0.55):
            left = LEFT - caption.shape[1] - int(self._rng.integers(8, int(1.5 * SIZE)))
            _paste(sheet, caption, round(ABOVE + TOP + SIZE - (TOP + SIZE) * scale + self._rng.normal(0, 3)), left)
        else:
            left, baseline = LEFT + int(self._rng.integers(-SIZE, 8)), ABOVE + TOP - int(self._rng.integers(6, 20))
            _paste(sheet, caption, round(baseline - (TOP + SIZE) * scale), left)
            box[0] = min(box[0], baseline - SIZE * scale * self._rng.uniform(0.4, 1.4))
        box[2] = min(box[2], left - self._rng.uniform(-4, 10))

    def _neighbour(self, sheet: Ink, box: list[float]) -> None:
        """Let a part of the line above or below into the crop."""
        line = self._line(invent(self._random, self._forms.words), self._hands, 6, 1)
        shown, apart = SIZE * self._rng.uniform(0.1, 0.55), SIZE + int(self._rng.integers(8, 20))
        is_above = self._chance(0.5)
        _paste(sheet, line, ABOVE + (-apart if is_above else apart), LEFT + int(self._rng.integers(-SIZE, 3 * SIZE)))
        if is_above:
            box[0] = ABOVE + TOP + SIZE - apart - shown
        else:
            box[1] = ABOVE + TOP + apart + shown

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability


def _paste(sheet: Ink, ink: Ink, top: int, left: int) -> None:
    """Add ink to a sheet, as far as it fits."""
    ink = ink[max(-top, 0) :, max(-left, 0) :]
    place = sheet[max(top, 0) :, max(left, 0) :][: len(ink), : ink.shape[1]]
    np.maximum(place, ink[: len(place), : place.shape[1]], out=place)
