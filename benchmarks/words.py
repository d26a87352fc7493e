"""English words composed of NIST glyphs as in Cruz González 2022 (4.1), read through a profile, image to result.

    python benchmarks/words.py [--split dev|test] [--words N] [--touching N] [--recognizer NAME]

As in the thesis, words are drawn as they come in running text and put in capitals; each letter is a glyph of its class
by any writer; and the gaps are of 3 or 4 pixels. The thesis draws its words from the IAM corpus. Here they are drawn
by frequency from all of wordfreq's English words of the letters A to Z, and the lexicon holds the commonest 50,000.
A glyph is cropped and scaled to fill 24 pixels of a frame of 28, as EMNIST's are. As in EMNIST's 47 classes, the
capitals whose small form has the same shape share a class with it.

"touching" has the same words with each letter pushed against the one before. `test` takes its glyphs from hsf_4, and
`dev`, which is for tuning, takes other words and hsf_7.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import ClassVar

import cv2
import numpy as np
import wordfreq
import yaml
from common import print_machine, shared, write_csv
from rapidfuzz.distance import Levenshtein

import ocrctl

SPLITS = {"dev": ("hsf_7", 7), "test": ("hsf_4", 4)}  # the glyphs, and the seed
LEXICON = 50_000
FRAME, GLYPH = 28, 24
SAME_SHAPE = "cijklmopsuvwxyz"
GAPS = (3, 4)


class AsRead:
    """A postprocessor that changes nothing, and notes the lattice's best path."""

    texts: ClassVar[list[str]] = []

    def __call__(self, lattice: ocrctl.Lattice, candidates: list, field: ocrctl.Field) -> list:
        self.texts.append(lattice.text)
        return candidates

    @ocrctl.hookimpl
    def ocrctl_postprocessors(self) -> list[ocrctl.Plugin]:
        return [ocrctl.Plugin("as-read", lambda _: self, ocrctl.PluginOptions, summary="Notes the best path.")]


def frequencies() -> dict[str, float]:
    words = wordfreq.get_frequency_dict("en")
    return {word.upper(): share for word, share in words.items() if word.isascii() and word.isalpha()}


def glyphs_by_letter(part: str) -> dict[str, np.ndarray]:
    with np.load(shared(f"handwriting/glyphs/{part}.npz")) as stored:
        images, labels = stored["images"], stored["labels"]
    merged = np.where(np.isin(labels, list(SAME_SHAPE)), np.char.upper(labels), labels)
    return {str(label): images[merged == label] for label in np.unique(merged) if label.isupper()}


def framed(glyph: np.ndarray) -> np.ndarray:
    """Scale a glyph into the frame, and crop it to the width of its ink."""
    ink = glyph / np.float32(glyph.max())
    left, top, width, height = cv2.boundingRect((ink > 0.2).astype(np.uint8))
    size = [max(round(side * GLYPH / max(width, height)), 1) for side in (width, height)]
    ink = cv2.resize(ink[top : top + height, left : left + width], size, interpolation=cv2.INTER_CUBIC).clip(0, 1)
    above = (FRAME - len(ink)) // 2
    return np.pad(ink, ((above, FRAME - len(ink) - above), (0, 0)))


def compose(word: str, glyphs: Mapping[str, np.ndarray], rng: random.Random, touching: bool) -> np.ndarray:
    line = np.zeros((FRAME, (GLYPH + max(GAPS)) * (len(word) + 1)), np.float32)
    end = 0
    for place, letter in enumerate(word):
        ink = framed(rng.choice(glyphs[letter]))
        width, left = ink.shape[1], end + rng.choice(GAPS)
        if touching and place:
            near = cv2.dilate(line, np.ones((3, 3), np.uint8)) > 0.5
            while left > max(end - width // 2, 0) and not (near[:, left : left + width] & (ink > 0.5)).any():
                left -= 1
        np.maximum(line[:, left : left + width], ink, out=line[:, left : left + width])
        end = max(end, left + width)
    return (255 - 255 * line[:, : end + max(GAPS)]).astype(np.uint8)


def character_error(values: Sequence[str], words: Sequence[str]) -> float:
    return sum(map(Levenshtein.distance, values, words)) / sum(map(len, words))


def report(title: str, profile: ocrctl.Profile, images: Sequence[Path], words: Sequence[str]) -> None:
    profile.correct("word", {"image": str(images[0])})
    AsRead.texts.clear()
    started = time.process_time()
    read, values = [], []
    for path in images:
        values.append(profile.correct("word", {"image": str(path)}).value)
        read.append(AsRead.texts.pop() if AsRead.texts else "")
    rate = len(images) / (time.process_time() - started)
    right = sum(map(str.__eq__, values, words)) / len(words)
    errors = "".join(f"{character_error(each, words):12.2%}" for each in (read, values))
    print(f"{title:20}{errors}{right:12.1%}{rate:12.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--split", choices=SPLITS, default="test", help="tune on dev only")
    parser.add_argument("--words", type=int, default=1000)
    parser.add_argument("--touching", type=int, default=200, help="how many of the words to read touching as well")
    parser.add_argument("--recognizer", type=yaml.safe_load, default="eam")
    arguments = parser.parse_args()
    part, seed = SPLITS[arguments.split]
    shares, glyphs = frequencies(), glyphs_by_letter(part)
    words = random.Random(seed).choices(list(shares), list(shares.values()), k=arguments.words)
    listed = dict(sorted(shares.items(), key=lambda item: -item[1])[:LEXICON])
    print_machine()
    unlisted = sum(word not in listed for word in words) / len(words)
    print(f"{len(words):,} words of {part}, {sum(map(len, words)):,} letters, {unlisted:.1%} not in the lexicon")
    print(f"{'':20}{'CER as read':>12}{'corrected':>12}{'words right':>12}{'a second':>12}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_csv(folder / "words.csv", ["value", "count"], ((w, round(share * 1e9)) for w, share in listed.items()))
        lexicon = {"use": "lexicon", "path": "words.csv", "escape": 0.02}
        field = {"recognizer": arguments.recognizer, "constraint": lexicon, "postprocessors": ["as-read", "wfst"]}
        (folder / "profile.yaml").write_text(yaml.safe_dump({"fields": {"word": field}}))
        for spacing, chosen in (("spaced", words), ("touching", words[: arguments.touching])):
            rng = random.Random(seed)
            images = [folder / f"{place}.png" for place in range(len(chosen))]
            for path, word in zip(images, chosen, strict=True):
                cv2.imwrite(str(path), compose(word, glyphs, rng, spacing == "touching"))
            for builder in ("windows", "segments") if chosen else ():
                profile = ocrctl.load_profile(folder, {"fields.word.hypotheses": builder}, plugins=[AsRead()])
                report(f"{spacing}, {builder}", profile, images, chosen)


if __name__ == "__main__":
    main()
