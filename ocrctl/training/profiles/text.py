"""Training a field of running text, which its revisers do themselves."""

from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import cast

from ocrctl.core.base.errors import InputError, OcrctlError
from ocrctl.core.contracts.passages import LearningReviser, Passage
from ocrctl.core.contracts.records import Record
from ocrctl.core.correction.text.corrector import RunningCorrector
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import merge_plugin
from ocrctl.training.profiles.report import FieldTraining, Trained

LEAST_WORDS = 100

Texts = list[tuple[Passage, str]]  # each with its truth, which is empty if it is not known


def gather_texts(
    plan: Plan, fields: Container[str], pairs: Sequence[tuple[Record, Mapping[str, str] | None]]
) -> tuple[dict[str, Texts], int]:
    """The passages of each running field that has enough of them, and the number of cells that could not be read."""
    texts: dict[str, Texts] = {}
    unreadable = 0
    for record, truths in pairs:
        for column, cell in () if record.error else record.cells.items():
            field, truth = plan.field_of(column) or "", (truths or {}).get(column, "")
            if field not in fields or not (truths is None or truth):
                continue
            corrector, folder = cast(RunningCorrector, plan.corrector(field)), Path(record.input).parent
            (cell,) = corrector.read_images([(cell, folder)])
            try:
                passage = corrector.passage(cell, folder)
            except OcrctlError:
                unreadable += 1
                continue
            if passage.text.strip():
                texts.setdefault(field, []).append((passage, truth))
    words = {field: sum(len(passage.text.split()) for passage, _ in own) for field, own in texts.items()}
    return {field: own for field, own in texts.items() if words[field] >= LEAST_WORDS}, unreadable


def learn_text(plan: Plan, name: str, texts: Texts, folder: Path) -> Trained:
    corrector = cast(RunningCorrector, plan.corrector(name))
    settings = dict(plan.fields[name])
    chain = settings["postprocessors"] = list(settings["postprocessors"])
    passages, truths = [passage for passage, _ in texts], [truth for _, truth in texts]
    learners = [(place, *own) for place, own in enumerate(corrector.revisers) if isinstance(own[1], LearningReviser)]
    if not learners:
        raise InputError(f"fields.{name}: none of its postprocessors can learn. 'context' can.")
    for place, choice, reviser in learners:
        own = folder if len(learners) == 1 else folder / str(place + 1)
        own.mkdir(parents=True)
        with choice.entry.blamed(OSError):
            learned = cast(LearningReviser, reviser).learn(
                passages, truths if all(truths) else None, corrector.field, own
            )
        chain[place] = {**chain[place], **learned.get("options", {})}
        for key in learned.keys() & {"error_model", "constraint"}:
            settings[key] = merge_plugin(settings[key], learned[key], f"fields.{name}.{key}", key)
    return Trained(settings, None, FieldTraining(len(texts), is_running=True))
