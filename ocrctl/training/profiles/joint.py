"""Calibrate the fields that a group or a check corrects together, by cross-validation."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.contracts.records import Record
from ocrctl.core.correction.calibration import Calibration, features
from ocrctl.core.correction.engine_confidence import overall_confidence
from ocrctl.core.io.yaml_files import locate
from ocrctl.core.pipeline.plan import Plan
from ocrctl.training.profiles.calibration import Outcome, calibrate
from ocrctl.training.profiles.examples import Certainty
from ocrctl.training.profiles.folder import standalone
from ocrctl.training.profiles.report import Trained
from ocrctl.training.profiles.supervised import FOLDS, SOURCE, Folds

MOST = 2000  # records a fold


def calibrate_joint(
    plan: Plan,
    trained: Mapping[str, Trained],
    folds: Folds,
    pairs: Sequence[tuple[Record, Mapping[str, str] | None]],
    certainty: Certainty,
) -> dict[str, Calibration]:
    """Return a calibration for each trained field that some record has in a group or a check."""
    outcomes: dict[str, list[Outcome]] = defaultdict(list)
    scores = {
        (name, example.record, example.read): overall_confidence(example.reading)
        for name, examples in folds.examples.items()
        for example in examples
    }
    for fold in range(FOLDS):
        held = folds.records(fold)
        held = [place for place in held[:: len(held) // MOST + 1] if plan.bundles(tuple(pairs[place][0].cells))]
        if not held:
            continue
        fields = {name: own.trials.get(fold, own.settings) for name, own in trained.items()}
        trial = Plan(plan.name, [locate(standalone(plan, fields), "train", Path())], plan.host)
        for place in held:
            record, truths = pairs[place]
            for bundle in trial.bundles(tuple(record.cells)):
                cells = [record.cells[column] for column in bundle.columns]
                results = trial.joint_corrector(bundle).correct(cells, Path(record.input).parent)
                for column, (read, value, confidence, status, reason, *_) in zip(bundle.columns, results, strict=True):
                    name, truth = trial.field_of(column) or "", (truths or {}).get(column)
                    if name in trained and truth and status in ("accepted", "review"):
                        key = trial.corrector(name).field.constraint.key
                        seen = features(Candidate(value, confidence, reason), read, 0.0)
                        right, was_right = (certainty(record, column) * (key(x) == key(truth)) for x in (value, read))
                        outcomes[name].append(
                            Outcome(seen, right, was_right, value != read, scores.get((name, place, read)))
                        )
    return {name: calibrate(own, SOURCE) for name, own in outcomes.items()}
