"""Adapt a field to a batch without ground truth, and calibrate it on corrupted samples of its own constraint."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.correction.calibration import Calibration
from ocrctl.core.correction.engine_confidence import overall_confidence
from ocrctl.core.correction.field import Corrector
from ocrctl.training.profiles.calibration import calibrate, outcomes_of
from ocrctl.training.profiles.confusions import Pair, count_confusions
from ocrctl.training.profiles.examples import Example, subsample
from ocrctl.training.profiles.interpolation import estimate_mix
from ocrctl.training.profiles.recipe import Learned, Recipe, folded_shares, with_options
from ocrctl.training.profiles.report import FieldTraining, Trained
from ocrctl.training.profiles.sampling import Misreader, Values

ROUNDS = 6
N_BEST = 20  # candidates an example: with few, those with more edits would go uncounted
MOST_ADAPTED = 20_000  # examples a field
CORRUPTED = 50_000  # entries to calibrate on: fewer for a small batch, for long values, and where there is no list
GARBLED = 0.2  # the thesis's share of entries that are garbled, so that hopeless readings are in the sample
FAINT = 1e-9  # the count of a value that was read only once: enough to train the n-gram
# Where most values are unlisted, edits can explain them as listed ones, and each round would find more errors.
ERROR_WEIGHT_GAIN = 0.8  # what the error weight gains as the escape weight goes from 0 to 1
COMMONER = 3  # times
ORDER = 4  # a longer n-gram would learn the batch's errors by heart


def adapt(recipe: Recipe, examples: list[Example], scratch: Path, folder: Path) -> Trained:
    """Adapt by expectation–maximisation (EM): count each reading's candidates by their posteriors, and repeat.

    Each half of the batch is scored with the values of the other, or every misreading would support itself.
    """
    sample = subsample(examples, MOST_ADAPTED)
    listed = folded_shares(recipe.constraint.entries().items())
    halves, settings = (sample[0::2], sample[1::2]), recipe.given
    likely = _without_misspellings(Counter(example.read for example in sample))
    guesses = [[[(each.read, each.read, 1.0)] for each in half if each.read in likely] for half in halves]
    learned = replace(
        _maximise(recipe, listed, guesses), confusions={}
    )  # the readings are the first guess at the values
    for round_ in range(ROUNDS) if recipe.searches else ():
        others = [replace(learned, values=_values(recipe, listed, half)) for half in reversed(guesses)]
        trials = [recipe.write(other, scratch / f"{round_}-{side}") for side, other in enumerate(others)]
        guesses = [
            _expect(recipe.corrector(with_options(trial, {}, {"n": N_BEST})), half)
            for trial, half in zip(trials, halves, strict=True)
        ]
        learned = _maximise(recipe, listed, guesses)
    if recipe.searches:
        settings = recipe.write(learned, folder)

    capitals = sum(not any(map(str.islower, example.read)) for example in sample) / len(sample)
    slowness = max(sum(len(example.read) for example in sample) / len(sample) / 7, 1) ** 2 * (
        1 if recipe.takes_list else 4
    )
    count = round(min(max(2 * len(examples), CORRUPTED / 12), CORRUPTED) / slowness) + 100
    source = "entries corrupted as in the training batch"
    calibration = self_calibrate(recipe.corrector(settings), count, source, capitals) if recipe.searches else None
    return Trained(settings, calibration, FieldTraining(len(examples), calibration=source if calibration else None))


def self_calibrate(corrector: Corrector, count: int, source: str, capitals: float = 0.5) -> Calibration | None:
    """Calibrate on entries drawn from the constraint and misread by the error model; None if none can be drawn.

    The garbled ones count only as much as the constraint expects such readings.
    """
    rng, constraint = random.Random(0), corrector.field.constraint
    values, misreader = Values(constraint, rng), Misreader(corrector.field.error_model, rng)
    examples, weights = [], []
    for number in range(count):
        if (value := values.draw(rng.random() < capitals)) is None:
            return None
        is_garbled = rng.random() < GARBLED
        if read := (misreader.garble(value) if is_garbled else misreader.misread(value)).strip():
            examples.append(Example(Reading(read), read, value, number))
            weights.append(constraint.outside * (1 - GARBLED) / GARBLED if is_garbled else 1.0)
    return calibrate(outcomes_of(corrector, examples), source, weights)


def _without_misspellings(counts: Counter[str]) -> set[str]:
    """Return the readings, except those close to a much commoner one: a systematic error would stay a value."""
    common = [read for read, count in counts.most_common(2000) if count >= COMMONER]

    def is_misspelling(read: str) -> bool:
        near = process.extract(
            read, common, scorer=Levenshtein.distance, score_cutoff=min(len(read) // 5, 2), limit=None
        )
        return any(counts[other] >= COMMONER * counts[read] for other, _, _ in near)

    return {read for read in counts if not is_misspelling(read)}


def _expect(corrector: Corrector, examples: Iterable[Example]) -> list[list[Pair]]:
    """Do the E step: return each example's candidates with their posteriors."""
    known: dict[object, list[Pair]] = {}
    guesses = []
    for reading, read, _, number, _ in examples:
        is_plain = reading.alternatives is None and reading.ctc is None and overall_confidence(reading) is None
        key = read if is_plain else number
        if key not in known:
            found = corrector.candidates(corrector.lattice(reading))
            total = max(sum(each.confidence for each in found), 0.5)
            known[key] = [(read, each.value, each.confidence / total) for each in found if each.confidence > 0.001]
        guesses.append(known[key])
    return guesses


def _maximise(recipe: Recipe, listed: Mapping[str, float], halves: Sequence[list[list[Pair]]]) -> Learned:
    guesses = [*halves[0], *halves[1]]
    pairs: dict[tuple[str, str], float] = defaultdict(float)
    for read, value, chance in (pair for guess in guesses for pair in guess):
        pairs[read, value] += chance
    learned = Learned(count_confusions((*pair, chance) for pair, chance in pairs.items()), order=ORDER)
    if not recipe.takes_list:
        return learned
    share, escape = estimate_mix(
        listed, [(_discounted_counts(halves[side]), _totals(halves[1 - side])) for side in (0, 1)]
    )
    search = {"error_weight": round(1 + ERROR_WEIGHT_GAIN * escape, 2)} if recipe.is_open else {}
    return replace(learned, values=_values(recipe, listed, guesses), share=share, escape=escape, search=search)


def _values(recipe: Recipe, listed: Mapping[str, float], guesses: Sequence[list[Pair]]) -> dict[str, float]:
    if not recipe.is_open:  # a closed list gains no values, only frequencies
        return {value: count for value, count in _discounted_counts(guesses).items() if fold(value) in listed}
    faint = {value: FAINT for value, count in _totals(guesses).items() if count > 0.5}
    # A list is scaled to its total, which faint values alone would make up for.
    return faint | supported if (supported := _discounted_counts(guesses)) or not recipe.has_list else {}


def _totals(guesses: Iterable[list[Pair]]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for guess in guesses:
        for _, value, chance in guess:
            totals[value] += chance
    return totals


def _discounted_counts(guesses: Iterable[list[Pair]]) -> dict[str, float]:
    """Return the counts less one, so that a value needs a second record."""
    return {value: count - 1 for value, count in _totals(guesses).items() if count > 1.2}
