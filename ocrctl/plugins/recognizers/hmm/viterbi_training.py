"""Viterbi training from transcriptions alone: a flat start, then forced alignment and re-estimation in turn."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import InputError
from ocrctl.plugins.recognizers.hmm.characters import Characters
from ocrctl.plugins.recognizers.hmm.estimation import SPACE_STATES, Aligned, estimated, reshaped, untrained

FRAMES_A_CHARACTER = 9.0
FIRST_STATES = 6
EARLY_LINES = 700  # enough to find where the characters lie
STRAY = 4.0  # a line that fits worse than most, by so many median deviations, is taken for mislabelled


class Line(NamedTuple):
    frames: NDArray[np.float16]
    text: str
    """The transcription, with a space at either end."""


class Pass(NamedTuple):
    gaussians: int
    """The most Gaussians for one state."""
    is_early: bool = True
    """Whether it takes only EARLY_LINES."""
    reshapes: bool = False
    discriminant: bool = True


def passes(gaussians: int) -> list[Pass]:
    early = [Pass(1, discriminant=False)] * 4 + [Pass(2), Pass(2), Pass(2, reshapes=True), Pass(4), Pass(4)]
    plan = [*early, Pass(4, reshapes=True), Pass(8), Pass(8, is_early=False), Pass(gaussians, is_early=False)]
    return [each._replace(gaussians=min(each.gaussians, gaussians)) for each in plan]


def flat_start(lines: Sequence[Line]) -> Characters:
    """Return the topology of the first models."""
    alphabet = "".join(sorted({char for line in lines for char in line.text}))
    return untrained(alphabet, np.array([SPACE_STATES if char == " " else FIRST_STATES for char in alphabet]))


def after_pass(
    model: Characters, lines: Sequence[Line], plan: Pass, tick: Callable[[], None]
) -> tuple[Characters, int]:
    """Run one training pass. Return the new models and the number of lines used. `tick` is called for each line."""
    chosen = lines[:: max(len(lines) // EARLY_LINES, 1)] if plan.is_early else lines
    found = aligned(model, chosen, tick)
    if plan.reshapes:
        model, found = reshaped(model, found)
    return estimated(model, found, plan.gaussians, plan.discriminant), len(found)


def aligned(model: Characters, lines: Sequence[Line], tick: Callable[[], None]) -> list[Aligned]:
    """Force-align the lines, dropping those that are too short for their text or that fit it badly."""
    found, costs = [], []
    for frames, text in lines:
        tick()
        if (length := len(model.states_of(text))) > len(frames):
            continue
        if len(model.owners):
            places, cost = model.align(frames, text)
        else:
            places, cost = np.arange(len(frames)) * length // len(frames), 0.0
        found.append(Aligned(frames, text, places))
        costs.append(cost / len(frames))
    if not found:
        raise InputError("every image is too short for its label; hmm learns from lines of writing, each with its text")
    excess = np.array(costs) - np.median(costs)
    return [line for line, own in zip(found, excess, strict=True) if own <= STRAY * np.median(abs(excess)) + 1]
