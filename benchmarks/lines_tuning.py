"""Tune how `context` weighs the language against the line network, and fit its confidences, on the `dev` lines.

    python benchmarks/lines_tuning.py [WEIGHT...]

Each weight that is named is moved up or down while the word errors fall. The results are printed, and belong in
`context/lines/language.py` and `confidence.py`. A trial takes about ten seconds.
"""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
from common import read_csv, shared

import ocrctl
from ocrctl.evaluation.edits import character_edits, word_edits, words
from ocrctl.plugins.postprocessors.context.lines import confidence
from ocrctl.plugins.postprocessors.context.lines.language import Weights
from ocrctl.plugins.postprocessors.context.lines.reviser import LineReviser
from ocrctl.profile import plan_of
from ocrctl.toolkit.text.shipped import written_ngrams

STEPS = {"language": 1.2, "pairs": 1.4, "character": 1.4}  # factors; each other weight is a chance
CHANCE_STEP = 2.5
LEAST_GAIN = 3  # word errors. Less is luck.

folder = shared("handwriting/lines")
truths = [row["text"] for row in read_csv(folder / "dev.truth.csv")]
corrector = plan_of(ocrctl.load_profile("handwriting", {"fields.text.recognizer.reads": "lines"})).corrector("text")
passages = [corrector.passage(row["text"], folder) for row in read_csv(folder / "dev.csv")]
reviser = LineReviser(corrector.field, "fr", [written_ngrams("fr")], 9, confidence.SHIPPED)


@cache
def errors(weights: Weights) -> int:
    reviser.set_weights(weights)
    texts = [" ".join(line.texts[0][0] for line in reviser.search(passage)) for passage in passages]
    wrong = sum(map(word_edits, texts, truths))
    word_error = wrong / sum(len(words(truth)) for truth in truths)
    character_error = sum(map(character_edits, texts, truths)) / sum(map(len, truths))
    moved = {name: own for name, own in vars(weights).items() if own != getattr(Weights, name)}
    print(f"{word_error:.2%} of words, {character_error:.2%} of characters: {moved}", flush=True)
    return wrong


def tuned(weights: Weights, name: str) -> Weights:
    step, start = STEPS.get(name, CHANCE_STEP), weights
    for factor in (step, 1 / step):
        while True:
            moved = replace(weights, **{name: float(f"{getattr(weights, name) * factor:.2g}")})
            if (name not in STEPS and getattr(moved, name) >= 1) or errors(moved) > errors(weights) - LEAST_GAIN:
                break
            weights = moved
        if weights != start:
            break
    return weights


best = Weights()
for name in sys.argv[1:]:
    best = tuned(best, name)
errors(best)
print(best)

reviser.set_weights(best)
outcomes = reviser.outcomes(passages, truths)
curve = confidence.fitted((0.0, 0.5, 0.0, 0.0, 0.0), outcomes)
chances = np.array([confidence.chance(curve, signs) for signs, _ in outcomes])
right = np.array([is_right for _, is_right in outcomes])
print(f"The curve is {curve}. {right.mean():.1%} of the lines are right; Brier {((chances - right) ** 2).mean():.4f}.")
