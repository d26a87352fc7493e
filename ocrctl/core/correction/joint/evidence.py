"""Compute the likelihood of one field's reading under the values of its table column."""

import math
import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ocrctl.core.base.folding import fold, letters_and_digits
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.correction.joint.scoring import NOISY_CHARACTER_COST, NOISY_POWER, NOISY_SHARE, score_values
from ocrctl.core.correction.joint.table import Column
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.channel import Channel
from ocrctl.core.wfst.search.composer import Composer, SearchSettings
from ocrctl.core.wfst.search.edits import compose_edits
from ocrctl.core.wfst.search.jit import Array

NEAREST = 12  # the size of the n-best list of forms for a reading
LISTED = SearchSettings(beam=7.0, width=14.0, active=300)
SEPARATORS = " -'’."
RANDOM_CHARACTER, RANDOM_SHARE = 1 / 30, 0.05  # unlisted text that looks nothing like the column
RIGHT_IF_ALIKE, RIGHT_IF_RANDOM = 0.7, 0.1  # the probability that unlisted text was read correctly
CACHE_SIZE = 512  # readings: enough for the provinces or states of a batch
MIN_PROBABILITY = 1e-300


class Scores(NamedTuple):
    """Some values of a column, with the likelihood of a reading under each."""

    values: Array
    likelihoods: Array
    forms: Array
    """The form of each that was most likely written."""
    certainty: Array
    """The posterior of that form, given the value."""


class Evidence(NamedTuple):
    """The likelihoods of one reading, under the column's values and under anything else."""

    edits: tuple[Array, Array]
    nearest: Scores
    """The n-best values, in the order of their numbers."""
    bound: float
    """About the greatest likelihood that any other value can have."""
    listed: float
    """The likelihood if the field holds one of the column's values, whatever the other fields hold."""
    unlisted: float
    """The likelihood if it holds something else."""
    as_read: float
    """The part of `unlisted` in which the reading is right as it stands."""
    is_listed: bool
    """Whether the reading, as it stands, is one of the column's values."""

    @property
    def alone(self) -> float:
        """The likelihood if the field is independent of the others."""
        return (self.listed + self.unlisted) / 2


class ColumnScorer:
    """Scores readings against a column's values, under their field's error model."""

    def __init__(self, column: Column, error_model: ErrorModel) -> None:
        self.column = column
        listed = Constraint(column.listed, folded=True, separators=SEPARATORS)
        self._listed = Composer(error_model, listed)
        self._channel = Channel(error_model, listed)
        self._tabulated: set[int] = set()
        self._lock = threading.Lock()
        self._of_text = lru_cache(CACHE_SIZE)(lambda text: self._weigh(Lattice.from_text(text)))

    def evidence(self, lattice: Lattice) -> Evidence:
        is_text = not lattice.cost and len(lattice.arcs) == len(lattice.text)
        return self._of_text(lattice.text) if is_text else self._weigh(lattice)

    def certain(self, lattice: Lattice) -> Evidence:
        """Return the evidence for a value that a reviewer has confirmed, which cannot be a misreading of another."""
        evidence = self.evidence(lattice)
        same = np.isin(evidence.nearest.values, self.column.values(lattice.text))
        nearest = Scores(*(each[same] for each in evidence.nearest))
        listed = float(nearest.likelihoods @ self.column.shares[nearest.values])
        return evidence._replace(nearest=nearest, bound=0.0, listed=listed)

    def score(self, edits: tuple[Array, Array], values: Array) -> Scores:
        return Scores(values, *score_values(*edits, *self.column.forms, values))

    def _weigh(self, lattice: Lattice) -> Evidence:
        column = self.column
        if not self._tabulated.issuperset(labels := lattice.arcs["label"].tolist()):
            with self._lock:
                self._channel.tabulate(labels)
                self._tabulated.update(labels)
        alphabet, tables = column.listed.arrays["alphabet"], tuple(self._channel.tables)
        edits = compose_edits(lattice.arcs, lattice.nodes, tables, alphabet, 1.0, 1.0)[:2]  # type: ignore[arg-type]

        as_read = column.values(lattice.text)
        random_text = max(RANDOM_SHARE * RANDOM_CHARACTER ** len(lattice.text), MIN_PROBABILITY)
        alike = 0.0 if as_read else math.exp(-column.unlisted.cost(fold(lattice.text)) - lattice.cost)
        unlisted = random_text + alike, RIGHT_IF_RANDOM * random_text + RIGHT_IF_ALIKE * alike

        prior = float(column.listed.arrays["initial"][0])  # the same for every form
        ceiling = prior - math.log(random_text) + LISTED.beam
        found = self._listed.search(lattice, NEAREST, LISTED, ceiling).best
        values = sorted({*as_read, *(value for match in found for value in column.values(match.string))})
        nearest = self.score(edits, np.array(values, np.int32))
        if found:
            ceiling = found[-1].cost if len(found) == NEAREST else min(found[0].cost + LISTED.beam, ceiling)
        listed = float(nearest.likelihoods @ column.shares[nearest.values])
        noisy = NOISY_SHARE * math.exp(NOISY_POWER * (prior - ceiling) - NOISY_CHARACTER_COST * len(lattice.text))
        return Evidence(edits, nearest, math.exp(prior - ceiling) + noisy, listed, *unlisted, bool(as_read))


def offers(lattice: Lattice, text: str) -> bool:
    """Return whether some path of a lattice spells a text, ignoring case, accents and separators."""
    wanted = letters_and_digits(text)
    spelled: dict[int, set[int]] = {0: {0}}  # for each node, how much of the text the paths to it have spelled
    for source, target, label, _ in lattice.arcs.tolist():
        piece = letters_and_digits(chr(label)) if label >= 0 else ""
        further = {done + len(piece) for done in spelled.get(source, ()) if wanted.startswith(piece, done)}
        spelled.setdefault(target, set()).update(further)
    return len(wanted) in spelled.get(lattice.nodes - 1, ())
