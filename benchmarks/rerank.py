"""The example plugin `rerank`: the word errors that a language model removes after `context`, and what it costs.

python benchmarks/rerank.py [installed] [trained]    # the test part of the English newspapers, on one core
python benchmarks/rerank.py tune [--scores FILE]     # fits the plugin's weights on the train part, and writes them
"""

import argparse
import json
import resource
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from common import ROOT, print_machine
from scipy.optimize import minimize
from scipy.special import expit, softmax
from text_sets import documents, trained, write_pages

import ocrctl
from ocrctl.core.correction.text.chaining import revised
from ocrctl.evaluation.edits import changes_right, word_edits, words
from ocrctl.profile import plan_of

PACKAGE = ROOT / "examples" / "ocrctl-rerank" / "src" / "ocrctl_rerank"
sys.path.insert(0, str(PACKAGE.parent))

import ocrctl_rerank  # noqa: E402
from ocrctl_rerank.evidence import signs_of  # noqa: E402
from ocrctl_rerank.places import MOST_RIVALS, Place  # noqa: E402

SET, FOLDS = "en-newspapers", 3
CHAIN = "fields.text.postprocessors"


def with_model(profile: str | Path) -> ocrctl.Profile:
    (context,) = plan_of(ocrctl.load_profile(profile)).fields["text"]["postprocessors"]
    if "ngrams" in context:
        context = context | {"ngrams": [Path(profile, name) for name in context["ngrams"]]}
    chain = [context | {"rivals": 0.005}, {"use": "rerank", "model": arguments.model}]
    return ocrctl.load_profile(profile, {CHAIN: chain}, plugins=[ocrctl_rerank])


def errors(texts: Sequence[str], truths: Sequence[str]) -> int:
    return sum(word_edits(*pair) for pair in zip(texts, truths, strict=True))


def corrected(profile: ocrctl.Profile, texts: Sequence[str]) -> list[ocrctl.FieldResult]:
    with tempfile.TemporaryDirectory() as name:
        output = Path(name, "results.jsonl")
        if profile.correct_files(write_pages(texts, Path(name, "pages")), output).failures:
            sys.exit("some pages failed")
        fields = [json.loads(line)["fields"]["text"] for line in output.read_text("utf-8").split("\n") if line]
    return [
        ocrctl.FieldResult(**own | {"changes": [ocrctl.Revision(**each) for each in own["changes"]]}) for own in fields
    ]


def measure(label: str, folder: Path) -> None:
    """Print the errors and times. Loading the lists and the model is timed in a column of its own."""
    pages = documents(f"{SET}.test")
    reads, truths, peers = ([page[side] for page in pages] for side in ("ocr", "truth", "overproof"))
    count, before = sum(len(words(truth)) for truth in truths), errors(reads, truths)
    base = "text" if label == "installed" else folder / "profile"
    if label == "trained":
        trained(documents(f"{SET}.train"), folder)
    print(f"{count:,} words, {before / count:.2%} wrong; overProof removes {1 - errors(peers, truths) / before:.1%}.\n")
    columns = ["Corrector", "Word error", "Fewer errors", "Damage", "Changes right", "Their mean confidence"]
    columns += ["CPU s to load", "CPU s", "Wall s", "Words a CPU second", "Peak MB"]
    print("|", " | ".join(columns), "|\n" + "| --- " * len(columns) + "|")
    for name, load in ("context", ocrctl.load_profile), ("context + rerank", with_model):
        started = time.process_time()
        (profile := load(base)).correct("text", "Tbe cache is warm.")
        loaded, wall = time.process_time(), time.perf_counter()
        results = corrected(profile, reads)
        seconds, wall = time.process_time() - loaded, time.perf_counter() - wall
        left = [word_edits(each.value, truth) for each, truth in zip(results, truths, strict=True)]
        damage = errors([each.value for each in corrected(profile, truths)], truths) / count
        right = [
            it
            for each, truth in zip(results, truths, strict=True)
            for it in changes_right(each.value, each.changes, truth)
        ]
        sure = np.mean([change.confidence for each in results for change in each.changes])
        row = [f"{name}, {label}", f"{sum(left) / count:.2%}", f"{1 - sum(left) / before:.1%}", f"{damage:.2%}"]
        row += [f"{np.mean(right):.1%}", f"{sure:.1%}", f"{loaded - started:.0f}", f"{seconds:.0f}", f"{wall:.0f}"]
        row += [f"{count / seconds:,.0f}", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f}"]
        print("|", " | ".join(row), "|", flush=True)
    gains = np.array([word_edits(*pair) for pair in zip(peers, truths, strict=True)]) - left
    low, high = np.percentile(np.random.default_rng(0).choice(gains, (10_000, len(gains))).sum(1) / before, [2.5, 97.5])
    print(
        f"\nBeyond overProof: {gains.sum() / before:+.1%}, and {low:+.1%} to {high:+.1%} as articles are resampled.\n"
    )


def examined(folder: Path) -> Iterator[dict]:
    """Cross-validate in two folds: examine each half's OCR and ground truth with a profile trained on the other."""
    pages = documents(f"{SET}.train")
    for half in 0, 1:
        trained(pages[1 - half :: 2], folder / str(half))
        corrector = plan_of(with_model(folder / str(half) / "profile")).corrector("text")
        for side in "ocr", "truth":
            (_, context), (_, reranker) = corrector.adapted([ocrctl.Passage(page[side]) for page in pages]).revisers
            for number, page in list(enumerate(pages))[half::2]:
                passage = ocrctl.Passage(page[side])
                passage = revised(passage, context.revise(passage, corrector.field))
                own = {"number": number, "side": side, "text": passage.text, "places": list(reranker.examine(passage))}
                yield page | own


def fitted(loss, size: int) -> np.ndarray:
    """Minimize `loss`, which returns its value and its gradient, under a Gaussian prior."""

    def penalised(weights):
        value, gradient = loss(weights)
        return value + weights @ weights / 2, gradient + weights

    return minimize(penalised, np.zeros(size), jac=True, method="L-BFGS-B").x


def fit_choice(evidence: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Fit a conditional logit to the choices that leave the fewest errors. A missing choice has a gain of -inf."""

    def loss(weights):
        chances = softmax(np.where(np.isfinite(gains), evidence @ weights, -np.inf), 1)
        good = chances * (gains == gains.max(1, keepdims=True)) + 1e-300
        return -np.log(good.sum(1)).sum(), np.einsum("ij,ijk->k", chances - good / good.sum(1)[:, None], evidence)

    return fitted(loss, evidence.shape[2])


def fit_confidence(pages: Sequence[dict], choice: dict[str, float]) -> dict[str, float]:
    """Fit a logistic regression for whether the best choice is right."""
    signs, right = [], []
    for page in (page for page in pages if page["side"] == "ocr"):
        changes = []
        for place, evidence in page["places"]:
            best, own = signs_of(place, evidence, choice)
            changes.append(ocrctl.Revision(*place[:2], place.choices[0][0], place.choices[best][0], 1, "accepted"))
            signs.append(own)
        value = ocrctl.apply_changes(page["text"], changes)
        right += changes_right(value, changes, page["truth"])
    rows, labels = np.array([[*own.values()] for own in signs], float), np.array(right, float)

    def loss(weights):
        odds = rows @ weights
        return (np.logaddexp(0, odds) - labels * odds).sum(), (expit(odds) - labels) @ rows

    return dict(zip(signs[0], fitted(loss, rows.shape[1]).round(2).tolist(), strict=True))


def tune(_: str, folder: Path) -> None:
    scores = arguments.scores or folder / "scores.json"
    if not scores.exists():
        scores.write_text(json.dumps(list(examined(folder))))
    pages = json.loads(scores.read_text())
    for page in pages:
        page["places"] = [(Place(*place), evidence) for place, evidence in page["places"]]
    places = [(page, *each) for page in pages for each in page["places"]]
    names = list(places[0][2][0])
    evidence, gains = (
        np.zeros((len(places), MOST_RIVALS + 1, len(names))),
        np.full((len(places), MOST_RIVALS + 1), -np.inf),
    )
    for row, (page, (start, end, choices), own) in enumerate(places):
        left = [word_edits(page["text"][:start] + text + page["text"][end:], page["truth"]) for text, _ in choices]
        evidence[row, : len(own)], gains[row, : len(own)] = [[*each.values()] for each in own], left[0] - np.array(left)
    folds, is_read = np.array([(page["number"] % FOLDS, page["side"] == "ocr") for page, *_ in places]).T
    reads, texts, peers, truths = zip(
        *((page["ocr"], page["text"], page["overproof"], page["truth"]) for page in pages if page["side"] == "ocr"),
        strict=True,
    )
    before, after = errors(reads, truths), errors(texts, truths)
    print(f"Fewer errors: overProof {1 - errors(peers, truths) / before:.1%}, context {1 - after / before:.1%}")
    print(f"With the best of the rivals: {1 - (after - gains.max(1) @ is_read) / before:.1%}")
    for label, unheard in ("without", ("model", "tokens")), ("with", ()):
        heard, made = evidence * [name not in unheard for name in names], np.zeros(len(places))
        for held in (folds == fold for fold in range(FOLDS)):
            totals = np.where(np.isfinite(gains[held]), heard[held] @ fit_choice(heard[~held], gains[~held]), -np.inf)
            made[held] = np.take_along_axis(gains[held], totals.argmax(1)[:, None], 1)[:, 0]
        removed, damaged = 1 - (after - made @ is_read) / before, -made @ (1 - is_read)
        print(f"Held out, {label} the model: {removed:.1%}; {damaged:.0f} more errors in the truth")
    choice = dict(zip(names, fit_choice(evidence, gains).round(2).tolist(), strict=True))
    lines = ['"""What each piece of evidence weighs. ocrctl\'s `benchmarks/rerank.py tune` writes this file."""']
    for name, weights in ("CHOICE", choice), ("CONFIDENCE", fit_confidence(pages, choice)):
        lines += ["", f"{name} = {{", *(f'    "{key}": {weight},' for key, weight in weights.items()), "}"]
    (PACKAGE / "weights.py").write_text("\n".join(lines) + "\n")


PARTS = {"installed": measure, "trained": measure, "tune": tune}
parser = argparse.ArgumentParser()
parser.add_argument("parts", nargs="*", help=" or ".join(PARTS))
parser.add_argument("--model", default="distilbert/distilgpt2")
parser.add_argument("--scores", type=Path, help="Where `tune` keeps the model's scores, to spare it the next time.")
arguments = parser.parse_args()
print_machine()
for part in arguments.parts or ("installed", "trained"):
    with tempfile.TemporaryDirectory() as temporary:
        PARTS[part](part, Path(temporary))
