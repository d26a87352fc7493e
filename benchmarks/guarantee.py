"""Whether `correct --audit` keeps its guarantee: how often random audits miss the target, and how much they accept.

Each batch is corrected once. The audits are then drawn from its results, and judged by the product's own code. The
surnames' damage is synthetic; the directories are real, with a profile that was trained without ground truth.
"""

import argparse
import random
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from common import damaged_surnames, print_machine, read_csv, shared

import ocrctl
from ocrctl.batch.audit import FieldAudit
from ocrctl.core.contracts.records import Record
from ocrctl.core.pipeline.gate import batch_threshold, change_floor
from ocrctl.core.pipeline.guarantee import Label
from ocrctl.core.pipeline.kinds import SHORT_VALUE
from ocrctl.core.pipeline.spool import unpack
from ocrctl.core.pipeline.stream import ungated
from ocrctl.profile import plan_of

AUDITS, ASSURANCE = 200, 0.95
BATCHES = 5  # of surnames: a few more errors among the surest values make a large difference
Rows = Sequence[dict[str, str]]
Outcomes = list[tuple[ocrctl.FieldResult, bool]]  # each ungated result, and whether it is wrong


def outcomes_of(profile: ocrctl.Profile, readings: Rows, truth: Rows) -> dict[str, Outcomes]:
    plan, records = plan_of(profile), (Record(str(number), dict(row)) for number, row in enumerate(readings))
    rows = [row for chunk in ungated(plan, records) for row in chunk]
    columns: dict[str, Outcomes] = {}
    for (_, fields, *_), true in zip(rows, truth, strict=True):
        for name, packed in fields.items():
            result = unpack(packed)
            is_right = bool(true[name]) and plan.is_same_value(name, result.value, true[name])
            columns.setdefault(name, []).append((result, not is_right))
    return columns


def report(name: str, outcomes: Outcomes, target: float, size: int, rng: random.Random) -> None:
    batch: list[Label | None] = [
        (result.confidence, is_wrong) if any(SHORT_VALUE.confidences(result, change_floor(target))) else None
        for result, is_wrong in outcomes
    ]
    labels = [label for label in batch if label]
    confidences = Counter(confidence for confidence, _ in labels)

    def outcome(threshold: float) -> tuple[float, float]:
        """Return the share that a threshold accepts, and the error among those."""
        accepted = [is_wrong for confidence, is_wrong in labels if confidence >= threshold]
        return len(accepted) / len(batch), sum(accepted) / max(len(accepted), 1)

    audit = FieldAudit(confidences, len(batch), target, ASSURANCE)
    audits = [audit.judge(size, [label for label in rng.sample(batch, size) if label]) for _ in range(AUDITS)]
    shares, errors = zip(*(outcome(each.threshold) for each in audits), strict=True)
    cells = [
        *outcome(batch_threshold(confidences, target)),
        mean(each.status == "guaranteed" for each in audits),
        mean(each.status == "estimated" for each in audits),
        mean(shares),
        mean(error > target for error in errors),
    ]
    print(f"{name:12}{target:8.0%}{size:10}{''.join(f'{cell:12.1%}' for cell in cells)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--trained", type=Path, help="the directories' profile, if it is trained already")
    arguments = parser.parse_args()
    print_machine()
    rng, forms = random.Random(arguments.seed), ocrctl.load_profile("forms")
    titles = "accepted", "wrong", "guaranteed", "estimated", "accepted", "missed"
    print(f"{'without an audit':>54}{f'over {AUDITS} audits':>48}")
    print(f"{'':12}{'target':>8}{'labelled':>10}{''.join(f'{title:>12}' for title in titles)}")

    for seed in range(arguments.seed, arguments.seed + BATCHES):
        readings, truth = ([{"surname": each} for each in side] for side in damaged_surnames(6000, seed, 0.16))
        report("surname", outcomes_of(forms, readings, truth)["surname"], 0.03, 800, rng)

    data = shared("fields/directories")
    with tempfile.TemporaryDirectory() as temporary:
        if (folder := arguments.trained) is None:
            ocrctl.train(data / "train.ocr.csv", forms, folder := Path(temporary) / "trained")
        readings, truth = read_csv(data / "test.ocr.csv"), read_csv(data / "test.truth.csv")
        columns = outcomes_of(ocrctl.load_profile(folder), readings, truth)
    for target in 0.03, 0.05, 0.1:
        for name, outcomes in columns.items():
            report(name, outcomes, target, 400, rng)


if __name__ == "__main__":
    main()
