"""Fit the feature weights of `context` on the train splits of the text sets, and write them to its `weights.py`.

    python benchmarks/text_tuning.py [--rounds N]

The weights maximize the conditional likelihood of the true path through each lattice, as in a CRF, so that confidences
are calibrated. Half of the English newspapers are also corrected after training on the other half, and the ground
truth serves as clean text.
"""

import argparse
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numba
import numpy as np
import wordfreq
from scipy.optimize import minimize
from text_sets import documents, trained

import ocrctl
from ocrctl.plugins.postprocessors.context import weights
from ocrctl.plugins.postprocessors.context.edits import aligned_spans
from ocrctl.plugins.postprocessors.context.features import RARE_COST, features_of
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, CHANGED, LOST, STRAY
from ocrctl.plugins.postprocessors.context.layout import FIXED, PLAIN
from ocrctl.plugins.postprocessors.context.rescoring import links_of, rescore
from ocrctl.plugins.postprocessors.context.rewriting import written
from ocrctl.toolkit.text.tokens import plain

WRONG = 3.0  # what an untrue edge costs on the true paths; it is finite because truths have slips
L2_STRENGTH = 3.0  # toward the weights of a plain noisy channel
PLAIN_CHANNEL = {"bigram, listed": 1, "bigram, unlisted": 1, "words": 1, "case": 1, "channel": 1, "lost, spelling": 1}


def dehyphenated(truth: str, language: str) -> str:
    """Remove the line-end hyphens that the ground truth of the periodicals' train splits often keeps."""
    chances = wordfreq.get_frequency_dict(language)

    def join(match: re.Match[str]) -> str:
        left, right = match[1].lower(), match[2]
        is_broken = chances.get(left + right, 0) > 100 * chances.get(left, 1e-8) * chances.get(right, 1e-8)
        return match[1] + right if is_broken and left != "to" else match[0]

    return re.sub(r"(\w+)[-¬\xad] ?(\w+)", join, truth)


def is_proofread(truth: str, language: str) -> bool:
    """Detect ground truth that is free of OCR errors. Much of it keeps them, and they show as unknown words."""
    chances, words = wordfreq.get_frequency_dict(language), re.findall(r"\b[^\W\dA-Z]{3,}\b", truth)
    return sum(word not in chances for word in words) < 0.005 * len(words)


def collections(folder: Path) -> Iterator[tuple[ocrctl.Profile, list[tuple[str, str]]]]:
    news = documents("en-newspapers.train")
    english, french = (ocrctl.load_profile("text", {"language": language}) for language in ("en", "fr"))
    yield english, [(each["ocr"], each["truth"]) for each in news]
    yield english, [(each["truth"], each["truth"]) for each in news]
    yield trained(news[::2], folder), [(each["ocr"], each["truth"]) for each in news[1::2]]
    for profile, language in (english, "en"), (french, "fr"):
        pairs = [
            (each["ocr"], dehyphenated(each["truth"], language)) for each in documents(f"{language}-periodicals.train")
        ]
        pairs = [pair for pair in pairs[1::3] if is_proofread(pair[1], language)][:70]
        yield profile, pairs
        yield profile, [(truth, truth) for _, truth in pairs[::2]]
    for side in "ocr", "truth":
        yield french, [(each[side], each["truth"]) for each in documents("fr-receipts.train")[1::3]]


def bare(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text).lower().replace("ſ", "s").replace("’", "'").removesuffix("'s"))


def truth_penalties(lattice, collection, truth: str) -> np.ndarray:
    """Return each edge's penalty for disagreeing with the ground truth.

    Where no edge is true, the word is lost, or hidden as a common one.
    """
    layout, edges = lattice.layout, lattice.edges
    spans = layout.spans[edges["span"]]
    nodes = layout.spans[np.isin(layout.spans["kind"], (PLAIN, FIXED))]
    meant, aligned = {}, np.zeros(len(nodes), bool)
    for start, end, words in aligned_spans(layout.text, truth):
        source, target = np.searchsorted(nodes["end"], start, "right"), np.searchsorted(nodes["start"], end)
        meant[source, target], aligned[source:target] = bare(words), True
    true, solved = spans["kind"] == FIXED, np.zeros(len(nodes), bool)
    for place, (edge, span) in enumerate(zip(edges.tolist(), spans.tolist(), strict=True)):
        (_, says, first, second, *_), (source, target, _, _, kind, read, *_) = edge, span
        if kind != FIXED and says in (AS_READ, CHANGED):
            own = layout.reads[read]
            said = bare(own if says == AS_READ else written(own, first, second, False, lattice, collection))
            if said == (
                meant.get((source, target)) or [w for n in range(source, target) for w in meant.get((n, n + 1), ["?"])]
            ):
                true[place] = solved[source:target] = True
    says, sources = edges["says"], spans["source"]
    hopeless = aligned[sources] & ~solved[sources]
    true |= hopeless & ((says == LOST) | ((says == AS_READ) & (edges["listed"] < RARE_COST)))
    may_stray = np.isin(sources, sources[says == STRAY])
    true |= ~aligned[sources] & np.where(may_stray, says == STRAY, spans["kind"] == PLAIN)
    return ~true * np.where(hopeless, 0.5, 1)


def gather(folder: Path) -> tuple[list[str], list[tuple]]:
    """Return the feature names, and the arrays of each text."""
    texts = []
    for profile, pairs in collections(folder):
        corrector = profile._plan.corrector("text")
        passages = [ocrctl.Passage(read) for read, _ in pairs]
        reviser = corrector.revisers[0][1].study(passages, corrector.field)
        collection = reviser.collection
        for passage, (_, truth) in zip(passages, pairs, strict=True):
            (_, lattice, _), *more = reviser.lattices(passage)
            if lattice and not more:
                links, noise = links_of(lattice, collection), rescore(lattice, collection).noise
                static, noisy = features_of(lattice, collection.finder.channel.noise)
                named = {"bigram, listed": -np.maximum(links.inner, 0), "bigram, unlisted": -np.minimum(links.inner, 0)}
                named |= static | {name: values * noise for name, values in noisy.items()}
                spans = lattice.layout.spans[lattice.edges["span"]]
                ends = spans["source"] == 0, spans["target"] == spans["target"].max()
                evidence = np.array([*named.values()], np.float32).T
                texts.append((evidence, truth_penalties(lattice, collection, truth), *ends, *links[:3]))
    return list(named), texts


@numba.njit
def expectations(costs, starts, ends, lefts, rights, links):
    """Run forward-backward in log space. Return the log partition function, and the posterior of each edge and link."""
    forward, backward = np.where(starts, -costs, -1e30), np.where(ends, 0.0, -1e30)
    for pair in range(len(lefts)):
        right = rights[pair]
        forward[right] = np.logaddexp(forward[right], forward[lefts[pair]] + links[pair] - costs[right])
    for pair in range(len(lefts) - 1, -1, -1):
        left, right = lefts[pair], rights[pair]
        backward[left] = np.logaddexp(backward[left], backward[right] + links[pair] - costs[right])
    last = forward[ends]
    total = last.max() + np.log(np.exp(last - last.max()).sum())
    through = np.exp(forward[lefts] + links - costs[rights] + backward[rights] - total)
    return total, np.exp(forward + backward - total), through


def fit(names: list[str], texts: list[tuple]) -> dict[str, float]:
    centre = np.array([PLAIN_CHANNEL.get(name, 0.0) for name in names])
    scale = np.sqrt(sum((np.square(each[0][each[1] == 0])).sum(0, float) for each in texts) + 300) / 30

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        values = scaled / scale
        total, slope = L2_STRENGTH * np.square(values - centre).sum() / 2, L2_STRENGTH * (values - centre)
        for evidence, wrong, starts, ends, lefts, rights, lifts in texts:
            costs = (evidence @ values.astype(np.float32)).astype(float)
            links = lifts * np.where(lifts > 0, values[0], values[1])
            every, true = (
                expectations(own, starts, ends, lefts, rights, links) for own in (costs, costs + WRONG * wrong)
            )
            total += every[0] - true[0]
            slope += (true[1] - every[1]).astype(np.float32) @ evidence
            excess = (every[2] - true[2]) * lifts
            slope[:2] += excess @ (lifts > 0), excess @ (lifts <= 0)
        return total, slope / scale

    start = np.array([weights.WEIGHTS.get(name, 0.0) for name in names])
    best = minimize(loss, start * scale, jac=True, method="L-BFGS-B", options={"maxfun": 70, "maxcor": 40})
    print(f"loss {loss(start * scale)[0]:,.0f} to {best.fun:,.0f}", flush=True)
    return {name: round(float(value), 2) for name, value in zip(names, best.x / scale, strict=True)}


parser = argparse.ArgumentParser()
parser.add_argument("--rounds", type=int, default=2, help="The lattices depend on the weights, so it takes several.")
for _ in range(parser.parse_args().rounds):
    with tempfile.TemporaryDirectory() as temporary:
        tuned = fit(*gather(Path(temporary)))
    weights.WEIGHTS.update(tuned)
    rows = "".join(f'    "{name}": {value},\n' for name, value in tuned.items())
    Path(weights.__file__).write_text(f'"""{weights.__doc__}"""\n\nWEIGHTS = {{\n{rows}}}\n')
