"""Whether the error target ("at most x% of accepted values are wrong") holds on easy and hard batches of surnames.

The damage is synthetic: 12% of the characters, uniformly at random, so it owes nothing to the error model under test.
As in the thesis, the readings are split into a low-cost and a high-cost half by their best correction under the
untrained profile. An easy batch takes 75% from the low-cost half, and a hard one 75% from the other.
"""

import argparse
import random
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from common import damaged_surnames, print_machine, write_csv

import ocrctl
from ocrctl.core.pipeline.gate import batch_threshold
from ocrctl.profile import plan_of

TARGETS = (0.005, 0.01, 0.03)
Outcome = tuple[float, bool]  # a confidence, or 0 if it may not be accepted, and whether the value is right


def outcomes_of(profile: ocrctl.Profile, readings: Sequence[str], truth: Sequence[str]) -> list[Outcome]:
    corrector = plan_of(profile).corrector("surname")
    results = {read: corrector.correct(read, Path()) for read in set(readings)}
    return [
        (results[read].confidence * (results[read].status == "accepted"), results[read].value == value)
        for read, value in zip(readings, truth, strict=True)
    ]


def halves(readings: Sequence[str]) -> tuple[list[int], list[int]]:
    """Return the indices of the low-cost and of the high-cost readings."""
    composer = plan_of(ocrctl.load_profile("forms")).corrector("surname").field.composer
    settings = ocrctl.SearchSettings(beam=0)
    costs = {read: composer.search(ocrctl.Lattice.from_text(read), 1, settings).cost for read in set(readings)}
    order = sorted(range(len(readings)), key=lambda place: costs[readings[place]])
    return order[: len(order) // 2], order[len(order) // 2 :]


def adaptive(batch: Sequence[Outcome], target: float) -> float:
    return batch_threshold(Counter(confidence for confidence, _ in batch), target)


def fixed(sample: Sequence[Outcome], target: float) -> float:
    """Return the lowest threshold at which a labelled sample's real error is within the target."""
    wrong, threshold = 0, 1.0
    for count, (confidence, right) in enumerate(sorted(sample, reverse=True), 1):
        wrong += not right
        threshold = confidence if wrong <= target * count and confidence else threshold
    return threshold


def report(name: str, batches: dict[str, list[list[Outcome]]], sample: Sequence[Outcome] | None = None) -> None:
    for kind, own in batches.items():
        cells = []
        for target in TARGETS:
            limits = [fixed(sample, target)] * len(own) if sample else [adaptive(batch, target) for batch in own]
            kept = [[right for sure, right in batch if sure >= limit] for batch, limit in zip(own, limits, strict=True)]
            error = mean(1 - mean(rights or [1]) for rights in kept)
            cells.append(f"{error:8.2%} ({mean(map(len, kept)) / len(own[0]):.0%})")
        print(f"{name:28}{kind:6}{''.join(f'{cell:>16}' for cell in cells)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--train", type=int, default=50_000, help="readings to train on")
    parser.add_argument("--pool", type=int, default=100_000, help="other readings, to draw the batches from")
    parser.add_argument("--batches", type=int, default=20)
    arguments = parser.parse_args()
    print_machine()
    rng, forms = random.Random(arguments.seed), ocrctl.load_profile("forms")
    readings, truth = damaged_surnames(arguments.pool, arguments.seed)
    cheap, dear = halves(readings)
    places = {
        kind: [rng.sample(cheap, easy) + rng.sample(dear, 10_000 - easy) for _ in range(arguments.batches)]
        for kind, easy in (("easy", 7500), ("hard", 2500))
    }

    def batches(outcomes: Sequence[Outcome]) -> dict[str, list[list[Outcome]]]:
        return {kind: [[outcomes[place] for place in batch] for batch in own] for kind, own in places.items()}

    print(f"Mean real error (share accepted), over {arguments.batches} batches of 10,000")
    print(f"{'target':>34}{''.join(f'{target:16.1%}' for target in TARGETS)}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        sample = damaged_surnames(arguments.train, arguments.seed + 1)
        read, true = (write_csv(folder / f"{side}.csv", ["surname"], zip(sample[side])) for side in (0, 1))
        for name, labels in (("trained with labels", true), ("trained without labels", None)):
            ocrctl.train(read, forms, folder / name, truth=labels)
            report(name, batches(outcomes_of(ocrctl.load_profile(folder / name), readings, truth)))
        untrained = batches(outcomes_of(forms, readings, truth))
        report("forms, untrained", untrained)
        report("fixed threshold, by labels", untrained, outcomes_of(forms, *sample))


if __name__ == "__main__":
    main()
