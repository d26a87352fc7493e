"""Fit how much say each reader of `auto` has (fusion.json), and then the built-in calibration for images.

    python scripts/handwriting_network/fit_fusion.py DATA CACHE DRAFT [weights] [calibration]

Only `dev` splits of sets that may be trained on are used, and new synthetic fields. The shipped head has seen other
writers of those sets, so it does better on them than on a stranger's forms. DRAFT is a head that never saw the streets
or the registers: its readings of them stand for the stranger's.
"""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
from corpus import parts, read_split, rng_of
from memo import remember_readers
from pasting import LONGEST, Pieces, cut_line, finished
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize
from scipy.special import softmax
from synthetic import typed
from values import Values

import ocrctl
from ocrctl import Sample
from ocrctl.core.contracts.options import DATA
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.correction.calibration import features
from ocrctl.plugins.recognizers.auto.edits import edit_likelihoods, log_likelihood
from ocrctl.plugins.recognizers.auto.framing import frame_line
from ocrctl.plugins.recognizers.auto.fusion import length_changes, lengths, swaps_to, without_repeats
from ocrctl.plugins.recognizers.auto.network import HandwritingNetwork
from ocrctl.plugins.recognizers.auto.opinions import Label, Opinion
from ocrctl.plugins.recognizers.auto.reader import Auto
from ocrctl.plugins.recognizers.auto.weighting import BONUSES, FILE, names_of, signs
from ocrctl.profile import plan_of
from ocrctl.training.profiles.calibration import Outcome, calibrate

READERS = ["handwriting", "rapidocr", "capitals", "cursive", "handwriting, unframed", "rapidocr, unframed", *BONUSES]
MOST_OPINIONS, CHOICES = 7, 16  # the bonuses count as opinions
NOISE = 0.003  # the share of places at which the label is taken to be wrong
PULL = 150.0  # towards equal weights, since these sets flatter the readers that were trained on them


class Source(NamedTuple):
    """Labelled fields, the head that reads them, and their field type if they serve for the calibration."""

    samples: Sequence[Sample]
    head: Path | None
    field: str | None


def sources(data: Path, draft: Path) -> dict[str, Source]:
    def dev(name: str, truth: str = "truth") -> list[Sample]:
        return list(read_split(data / "handwriting" / name / "dev.csv", truth))

    streets, registers = dev("streets-de"), dev("registers-fr")
    numbers = [each for each in registers if each.label.isdigit()]
    words = [each for each in registers if re.fullmatch(r"\D{4,25}", each.label)]
    values, rng = Values(data), rng_of("typed")
    return {
        "names": Source(dev("names", "mended.truth"), None, "name"),
        "streets": Source(streets[::2], None, "any"),
        "numbers": Source(numbers, None, "digits"),
        "lines": Source(dev("lines")[::8], None, None),
        "synthetic": Source(list(islice(parts(data)["synthetic.1"](rng_of("dev")), 200)), None, None),
        "typed": Source([typed(values, rng) for _ in range(400)], None, "any"),
        "streets, unseen": Source(streets[1::2], draft, "any"),
        "numbers, unseen": Source(numbers, draft, "amount"),
        "words, unseen": Source(words, draft, None),
        "pasted names": Source(pasted_names(dev("lines")[::2] + streets, values), None, "surname"),
    }


def pasted_names(lines: Sequence[Sample], values: Values) -> list[Sample]:
    """Mixed-case names, of which no `dev` split has real ones, pasted from the letters of `dev` writers."""
    network, rng, choose = HandwritingNetwork(None), rng_of("pasted names"), Random(0)
    framed = [frame_line(each.image) for each in lines]
    cut = [cut_line(line, each, network(line)[0], network.classes) for line, each in zip(framed, lines, strict=True)]
    pieces = Pieces(list(filter(None, cut)), LONGEST)
    return [finished(*pieces.paste(values.word(choose), choose), rng) for _ in range(400)]


def is_mislabelled(read: str, label: str, confidence: float) -> bool:
    """Some writers wrote another street than they were asked to. A sure reading far from the label shows it."""
    return len(label) > 6 and confidence > 0.5 and Levenshtein.normalized_distance(read.lower(), label.lower()) > 0.4


def corrector_of(source: Source):
    settings = {
        "type": source.field or "any",
        "image_calibration": None,
        "recognizer": {"use": "auto", "model": source.head},
    }
    return plan_of(ocrctl.load_profile("forms", {"fields.value": settings})).corrector("value")


def auto_of(source: Source) -> Auto:
    return corrector_of(source)._chosen["recognizer"][0].build()


def choices(opinions: Sequence[Opinion], truth: Label) -> np.ndarray:
    """(places, `CHOICES`, opinions): the log odds against the truth of each place's likeliest other strings.

    The places are the truth's own, for single edits, and one for each longer stretch that some reader has otherwise.
    """
    columns = np.array(truth, np.int64)
    edits = np.stack([edit_likelihoods(each.frames, columns) for each in opinions], axis=-1)
    own = edits[0, 0].copy()
    edits = np.maximum(without_repeats(edits - own, truth), -99)
    edits[0::2, 0] = edits[np.arange(1, len(edits), 2), columns] = -99
    order = np.argsort(-edits.max(axis=2) - edits.mean(axis=2), axis=1)[:, :CHOICES]
    edits = np.concatenate([edits, length_changes(truth, edits.shape[1])], axis=2)
    places = list(np.take_along_axis(edits, order[..., None], axis=1))
    for swap in dict.fromkeys(swap for each in opinions for swap in swaps_to(truth, each.label)):
        places.append(np.full((CHOICES, len(opinions) + 2), -99.0))
        other = swap.applied(truth)
        scores = [log_likelihood(each.frames, np.array(other, np.int64)) for each in opinions]
        places[-1][0] = [*(scores - own), *(lengths(other) - lengths(truth))]
    return np.array(places)


def cases(source: Source) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each field and round, its choices and the inputs of its readers' weights, padded to `MOST_OPINIONS`."""
    panel = auto_of(source).panel
    for sample in source.samples[:: len(source.samples) // 500 + 1]:
        opinions: list[Opinion] = []
        for each in panel.rounds(sample.image):
            opinions += each.opinions
            odds, own = choices(opinions, panel.alphabet.encode(sample.label)), signs(opinions)
            inputs = np.zeros((MOST_OPINIONS, len(READERS), own.shape[1]))
            inputs[np.arange(len(own)), [READERS.index(name) for name in names_of(opinions)]] = own
            odds = np.pad(odds[odds[..., :-2].max(axis=(1, 2)) > -6], ((0, 0), (0, 0), (0, MOST_OPINIONS - len(own))))
            yield odds, inputs.reshape(MOST_OPINIONS, -1)


def fit_weights(chosen: dict[str, Source]) -> None:
    """Maximise the pseudo-likelihood of the truth: each place's, given that the rest is right."""
    found = [case for source in chosen.values() for case in cases(source)]
    odds, inputs = np.concatenate([own for own, _ in found]), np.array([own for _, own in found])
    owners = np.repeat(np.arange(len(found)), [len(own) for own, _ in found])
    start = np.tile([-1.0] + [0.0] * (inputs.shape[2] // len(READERS) - 1), len(READERS))

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        weights = np.exp(inputs @ point)
        shares = softmax(np.pad(np.einsum("pco,po->pc", odds, weights[owners]), ((0, 0), (1, 0))), axis=1)
        right = shares[:, 0] + NOISE
        slopes = np.zeros_like(weights)
        np.add.at(slopes, owners, np.einsum("pc,pco->po", shares[:, 1:] * (shares[:, :1] / right[:, None]), odds))
        gradient = np.einsum("fo,fok->k", slopes * weights, inputs) + 2 * PULL * (point - start)
        return PULL * np.square(point - start).sum() - np.log(right).sum(), gradient

    fitted = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[(-4, 2)] * len(start), tol=1e-6).x
    coefficients = dict(zip(READERS, fitted.reshape(len(READERS), -1).round(3).tolist(), strict=True))
    FILE.write_text(json.dumps({"version": 1, "coefficients": coefficients}) + "\n")
    print(coefficients, flush=True)


def outcomes_of(source: Source) -> Iterator[Outcome]:
    corrector, auto = corrector_of(source), auto_of(source)
    key = corrector.field.constraint.key
    for sample in source.samples:
        reading: Reading = auto([sample.image])[0]
        if reading.text:
            lattice = corrector.lattice(reading)
            best = corrector.candidates(lattice)[0]
            if is_mislabelled(reading.text, sample.label, best.confidence):
                continue
            right, was_right = (float(key(each) == key(sample.label)) for each in (best.value, reading.text))
            yield Outcome(features(best, lattice.text, lattice.cost), right, was_right, best.value != reading.text)


def fit_calibration(chosen: dict[str, Source]) -> None:
    """Each source counts alike, however many fields it has."""
    found = {name: list(outcomes_of(source)) for name, source in chosen.items() if source.field}
    for name, own in found.items():
        print(f"{name}: {np.mean([each.right for each in own]):.1%} of {len(own)} right", flush=True)
    weights = [min(300 / len(own), 1) for own in found.values() for _ in own]
    fitted = calibrate([each for own in found.values() for each in own], "real handwritten fields", weights)
    (DATA / "calibrations" / "images.json").write_text(
        fitted.model_copy(update={"assumed": True}).model_dump_json() + "\n"
    )


if __name__ == "__main__":
    data, cache, draft = map(Path, sys.argv[1:4])
    remember_readers(cache / "engine.sqlite")
    chosen = sources(data, draft)
    for step in sys.argv[4:] or ["weights", "calibration"]:
        {"weights": fit_weights, "calibration": fit_calibration}[step](chosen)
