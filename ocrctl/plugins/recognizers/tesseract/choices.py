"""Turn Tesseract's hOCR, which lists its LSTM's choices at each time step, into slots of alternatives."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
from rapidfuzz.distance import Levenshtein

from ocrctl import PluginError
from ocrctl.toolkit.markup import parse_score
from ocrctl.toolkit.markup._scores import Slot, assign
from ocrctl.toolkit.vision._fusion import peaks

CUT_OFF = 0.005  # scores are whole percentages, rounded down
_CHOICE = re.compile(rb"""(<span\b[^<>]*\bid=['"]choice_[^<>]*>)(.*?)(?=</span>)""")
_UNESCAPED = re.compile(rb"[<>]|&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)")


class Line(NamedTuple):
    text: str
    """Tesseract's own reading, which its dictionary has influenced."""
    places: list[Slot]
    """Its network's choices, the best first. They may spell something else."""
    corners: tuple[tuple[int, int], ...] = ()
    """Clockwise from the top left."""

    def in_step(self) -> list[Slot]:
        """Return slots whose best choices spell `text`."""
        if "".join(place[0][0] for place in self.places) == self.text:
            return self.places
        places = [place for place in self.places if place[0][0]]
        return [
            [(char, 1.0)] if number is None else _led_by(char, places[number])
            for char, number in zip(self.text, assign(self.text, places), strict=True)
        ]

    def as_seen(self) -> list[Slot]:
        """Return the network's own slots, unless they are far from `text`, as they are in a right-to-left script."""
        spelt = "".join(place[0][0] for place in self.places)
        return self.places if spelt and Levenshtein.distance(spelt, self.text) <= 2 else self.in_step()


def pages_of(hocr: bytes, count: int) -> list[list[Line]]:
    try:
        pages = [
            each for each in ElementTree.fromstring(_escape_choices(hocr)).iter() if each.get("class") == "ocr_page"
        ]
    except ElementTree.ParseError as error:
        if b"ocr_page" in hocr:
            raise PluginError(f"Tesseract's hOCR is damaged: {error}") from None
        raise PluginError("Tesseract's output is not hOCR; ocrctl needs version 4.1 or later") from None
    if len(pages) != count:
        raise PluginError(f"Tesseract gave {len(pages)} pages for {count} images")
    return [list(_lines(page)) for page in pages]


def _escape_choices(hocr: bytes) -> bytes:
    """Tesseract 4 escapes the text of a word, but not that of its choices."""

    def escaped(choice: re.Match[bytes]) -> bytes:
        return choice[1] + _UNESCAPED.sub(lambda sign: b"&#%d;" % ord(sign[0]), choice[2])

    return _CHOICE.sub(escaped, hocr)


def _lines(page: ElementTree.Element) -> Iterator[Line]:
    for line in page.iter():
        words = [word for word in line if word.get("class") == "ocrx_word"]
        if text := " ".join(filter(None, map(_text, words))):
            steps = [step for word in words for step in word.iter() if _is_step(step)]
            yield Line(text, _places(steps), _corners(line))


def _corners(line: ElementTree.Element) -> tuple[tuple[int, int], ...]:
    if not (box := re.search(r"bbox (\d+) (\d+) (\d+) (\d+)", line.get("title", ""))):
        return ()
    left, top, right, bottom = map(int, box.groups())
    return (left, top), (right, top), (right, bottom), (left, bottom)


def _text(word: ElementTree.Element) -> str:
    styled = (part for each in word if not each.get("class") for part in each.itertext())  # bold or italic
    return "".join([word.text or "", *styled]).strip()


def _is_step(element: ElementTree.Element) -> bool:
    return element.get("id", "").startswith("timestep") and len(element) > 0


def _places(steps: Sequence[ElementTree.Element]) -> list[Slot]:
    classes = sorted({"", *(choice.text or "" for step in steps for choice in step)})
    columns = {name: column for column, name in enumerate(classes)}
    frames = np.zeros((len(steps), len(classes)))
    for frame, step in zip(frames, steps, strict=True):
        for choice in step:
            frame[columns[choice.text or ""]] += (
                parse_score(choice.get("title", "").rpartition(" ")[2], 100) or 0
            ) + CUT_OFF
    places = [
        sorted(place.items(), key=lambda alternative: -alternative[1])
        for place in peaks(frames / frames.sum(axis=1, keepdims=True), classes)
    ]
    inked = [number for number, place in enumerate(places) if place[0][0].strip()]
    return [
        place for number, place in enumerate(places) if place[0][0] != " " or (inked and inked[0] < number < inked[-1])
    ]


def _led_by(pick: str, place: Slot) -> Slot:
    """Return the slot with Tesseract's pick first, as likely as the best alternative."""
    alternatives = [(pick, place[0][1]), *(alternative for alternative in place if alternative[0] != pick)]
    total = sum(chance for _, chance in alternatives)
    return [(text, chance / total) for text, chance in alternatives]
