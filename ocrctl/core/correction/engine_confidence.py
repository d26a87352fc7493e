"""Use the confidence that an OCR engine gives a reading, its words or its characters.

It acts twice. `with_misreadings` hands the probability that the engine withholds from a character to what the error
model confuses that character with, so that edits there are cheaper. `discounted` allows for a reading that is wrong
altogether: an engine with a language model of its own fails by giving another valid value, which no search can notice.
"""

import heapq
import math
import re
import string
import unicodedata
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ocrctl.core.contracts.lattice import ARC, NOTHING, Lattice
from ocrctl.core.contracts.passages import Change, Word
from ocrctl.core.contracts.protocols import Candidate, ErrorModel
from ocrctl.core.contracts.reading import Reading

SURE = 0.999  # a character with at least this confidence gets no alternatives
LEAST_KEPT = 0.15  # the probability that a character as read keeps, however low its confidence
RUNNER_UP = 0.8  # the most that one alternative gets, as a share of the character as read
DROPPED, DROPS_BELOW = 0.1, 0.95  # the share of the doubt that is for a dropped character, and from what confidence
MOST_POSITIONS, MOST_ALTERNATIVES = 48, 40  # these bound the size of the lattice
WRONG_AT_ZERO = 0.9  # the probability that a reading of confidence 0 is wrong altogether
UNRELIABLE = 0.5  # running text of a lower reliability goes to review, changed or not
LOW_CONFIDENCE = "the engine's confidence is very low"


def overall_confidence(reading: Reading) -> float | None:
    """Return the lowest confidence of the reading, its words and its characters, or None if it has none."""
    scores = [] if reading.confidence is None else [reading.confidence]
    for finer in (reading.word_confidences, reading.character_confidences):
        scores.extend(() if finer is None else finer)
    return float(min(*scores, 1.0)) if scores else None


def character_confidences(reading: Reading) -> tuple[float, ...]:
    """Return a confidence for each character of `tidy(reading.text)`.

    What the confidence of a word, or of the whole, lacks beside the product of its characters' is spread evenly over
    those characters.
    """
    given, words = reading.character_confidences, iter(() if (own := reading.word_confidences) is None else own)
    scores: list[float] = []
    for token in re.finditer(r"\S+|(?<=\S)\s+(?=\S)", reading.text):
        length = len(unicodedata.normalize("NFC", token[0]))
        part = [1.0] * length if given is None else list(map(float, given[token.start() : token.end()]))
        if len(part) != length:  # accents were composed
            part = _lowered([1.0] * length, math.prod(part))
        scores += part if token[0].isspace() else _lowered(part, next(words, None))
    return tuple(_lowered(scores, reading.confidence))


def _lowered(scores: list[float], whole: float | None) -> list[float]:
    product = math.prod(scores)
    if whole is None or whole >= product or not scores:
        return scores
    factor = float(whole / product) ** (1 / len(scores))
    return [score * factor for score in scores]


def reliability(confidence: float | None) -> float:
    """Return the probability that a reading is not wrong altogether: 0.999 at a confidence of 0.9, and 0.23 at 0.05.

    The curve is a judgement, not a fit. `ocrctl train` corrects it for an engine.
    """
    return 1.0 if confidence is None else 1 - WRONG_AT_ZERO * (1 - confidence) ** 3


def discounted(candidates: Sequence[Candidate], confidence: float | None) -> Sequence[Candidate]:
    """Multiply each candidate's confidence by the reading's `reliability`."""
    if confidence is None:
        return candidates
    return [each._replace(confidence=each.confidence * reliability(confidence)) for each in candidates]


def with_misreadings(lattice: Lattice, error_model: ErrorModel, alphabet: Sequence[str]) -> Lattice:
    """Return the lattice with weighted alternatives from `alphabet` for each character of low confidence.

    A lattice with no `character_confidences` is returned as it is. The reading stays the cheapest path. Only searches
    see the result, so that no rule takes these alternatives for ones that the engine offered.
    """
    scores = lattice.character_confidences
    if not scores or min(scores) >= SURE:
        return lattice
    doubtful = set(heapq.nsmallest(MOST_POSITIONS, range(len(scores)), key=scores.__getitem__))
    arcs: list[tuple[int, int, str, float]] = []
    node, cost = 0, 0.0
    for position, (char, score) in enumerate(zip(lattice.text, scores, strict=False)):
        slots = [{char: 1.0}]
        if score < SURE and position in doubtful:
            slots = _slots(char, max(score, LEAST_KEPT), error_model, alphabet)
        for slot in slots:
            arcs += [(node, node + 1, text, -math.log(share)) for text, share in slot.items() if share > 0]
            node, cost = node + 1, cost - math.log(max(slot.values()))
    rows = [(source, target, ord(text) if text else NOTHING, own) for source, target, text, own in arcs]
    return replace(lattice, cost=cost, nodes=node + 1, arcs=np.array(rows, ARC), character_confidences=())


def _slots(char: str, kept: float, error_model: ErrorModel, alphabet: Sequence[str]) -> list[dict[str, float]]:
    """Return the probabilities of what was written in a character's place and, if it is very doubtful, after it."""
    if len(alphabet) < 2:  # the field takes any text
        alphabet = string.digits if char.isdigit() else string.ascii_lowercase
    if char.isupper() and char not in alphabet:  # a case-folded alphabet
        alphabet = [each.upper() if len(each.upper()) == 1 else each for each in alphabet]
    weights = {other: error_model.probability(char, other) for other in ["", *alphabet] if other != char}
    weights = dict(heapq.nlargest(MOST_ALTERNATIVES, weights.items(), key=lambda item: item[1]))
    dropped = DROPPED * (1 - kept) if kept < DROPS_BELOW else 0.0
    kept /= 1 - dropped
    slot, left, total = {char: kept}, 1 - kept, sum(weights.values())
    for other, weight in weights.items():  # what the likeliest cannot take goes to the rest
        slot[other] = min(left * weight / total, RUNNER_UP * kept) if total > 0 else 0.0
        left, total = left - slot[other], total - weight
    if not dropped:
        return [slot]
    missing = [each for each in dict.fromkeys([char, *weights]) if each]
    return [slot, {"": 1 - dropped} | dict.fromkeys(missing, dropped / len(missing))]


def scored_words(reading: Reading) -> list[Word]:
    """Return each word of running text with its confidence, if the reading has any for words or characters."""
    words, characters = reading.word_confidences, reading.character_confidences
    if words is None and characters is None:
        return []
    found = []
    for index, token in enumerate(re.finditer(r"\S+", reading.text)):
        product = 1.0 if characters is None else math.prod(characters[token.start() : token.end()])
        found.append(Word(*token.span(), float(min(product, 1.0 if words is None else words[index], 1.0))))
    return found


def with_engine_doubts(changes: Sequence[Change], reading: Reading) -> list[Change]:
    """Discount the changes to running text by the whole reading's confidence, and flag unreliable words they skip."""
    factor = reliability(reading.confidence)
    kept = [change._replace(confidence=change.confidence * factor) for change in changes]
    ends = [change.end for change in changes]
    for start, end, score, *_ in scored_words(reading):
        after = bisect_right(ends, start)
        if reliability(score) < UNRELIABLE and (after == len(changes) or changes[after].start >= end):
            kept.append(Change(start, end, reading.text[start:end], factor * reliability(score), LOW_CONFIDENCE))
    return sorted(kept, key=lambda change: change.start)
