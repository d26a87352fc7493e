"""Spanish surnames composed of NIST glyphs, measured as in table 4.2 of Navarro Cerdán 2015.

    python benchmarks/surnames.py [--split dev] [--fields N]

Surnames are drawn by frequency from the list that is also the lexicon. A field is in one writer's capitals, with
another's glyph for a letter that the writer left out, and gaps of 1 to 8 pixels. The tilde of Ñ is drawn. `test` takes
its glyphs from hsf_4 and `dev` from hsf_7. None of this shares code with what composes the network's training fields.
"""

import argparse
import random
from collections import defaultdict

import cv2
import numpy as np
from common import is_right, print_machine, read_csv, shared
from words import FRAME, SPLITS, framed

import ocrctl

SURNAMES = shared("lexicons/es/surnames.csv")
ABOVE = 10  # pixels, for the tilde
WRONG = (0.001, 0.0025, 0.005)  # shares of all fields


def capitals_by_writer(part: str) -> list[dict[str, list[np.ndarray]]]:
    writers: dict[str, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    with np.load(shared(f"handwriting/glyphs/{part}.npz")) as stored:
        for image, label, writer in zip(stored["images"], stored["labels"].tolist(), stored["writers"], strict=True):
            if label.isupper() and image.any():
                writers[writer][label].append(image)
    return list(writers.values())


def compose(name: str, writers: list[dict[str, list[np.ndarray]]], rng: random.Random) -> np.ndarray:
    own, pieces = rng.choice(writers), []
    for letter in name:
        base, writer = ocrctl.fold(letter).upper(), own
        while base.isalpha() and base not in writer:
            writer = rng.choice(writers)
        ink = framed(rng.choice(writer[base])) if base.isalpha() else np.zeros((FRAME, 14), np.float32)
        ink = np.pad(ink, ((ABOVE, 4), (0, rng.randint(1, 8))))
        if letter == "Ñ":
            across = np.linspace(2, max(ink.shape[1] - 6, 8), 12)
            tilde = np.column_stack([across, 5 - 2 * np.sin(np.linspace(0, 2 * np.pi, 12))])
            cv2.polylines(ink, [tilde.round().astype(np.int32)], False, 1.0, 2)
        pieces.append(np.roll(ink, rng.randint(-2, 2), axis=0))
    return (255 - 255 * np.pad(np.hstack(pieces), ((0, 0), (8, 8)))).astype(np.uint8)


def accepted_and_right(confidences: np.ndarray, right: np.ndarray, wrong: float) -> float:
    """Return the share of all fields that are accepted and right, with at most the share `wrong` wrongly accepted."""
    order = np.lexsort((right, -confidences))  # among equals the wrong come first
    within = np.cumsum(~right[order]) <= wrong * len(right)
    return float(np.mean(right[order] & within & (confidences[order] > 0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=SPLITS, default="test")
    parser.add_argument("--fields", type=int, default=4000)
    arguments = parser.parse_args()
    part, seed = SPLITS[arguments.split]
    rng, writers, rows = random.Random(seed), capitals_by_writer(part), read_csv(SURNAMES)
    names = rng.choices([row["value"] for row in rows], [int(row["count"]) for row in rows], k=arguments.fields)
    lexicon = {"use": "lexicon", "path": str(SURNAMES)}
    profile = ocrctl.load_profile(
        "forms", {"fields.surname.constraint": lexicon, "defaults.recognizer": "cnn", "max_error": 0.5}
    )
    results = [profile.correct("surname", compose(name, writers, rng)) for name in names]

    print_machine()
    right = np.array([is_right(each.value, name) for each, name in zip(results, names, strict=True)])
    as_read = np.mean([is_right(each.read, name) for each, name in zip(results, names, strict=True)])
    strict = np.mean([each.value == name for each, name in zip(results, names, strict=True)])
    print(
        f"{len(names):,} composed fields: {as_read:.1%} right as read, {right.mean():.1%} right, {strict:.1%} strictly"
    )
    confidences = np.array([each.confidence * (each.status == "accepted") for each in results])
    for wrong in WRONG:
        print(
            f"{accepted_and_right(confidences, right, wrong):.1%} accepted and right at {wrong:.2%} accepted and wrong"
        )


if __name__ == "__main__":
    main()
