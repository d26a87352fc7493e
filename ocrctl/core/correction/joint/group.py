"""Decode the fields of a group jointly, against the rows of its table.

With a small probability e, a record is unrelated to the table. Otherwise it comes from a row, from which each field
departs with that same probability. So, where `alone` is the likelihood of a reading independently of the other fields:

    P(readings) = (1 − e) Σ_row weight · Π_field [(1 − e) · P(reading | the row's value) + e · alone] + e · Π alone

A field's confidence in a value is its marginal posterior: that value's share of this sum.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.correction.engine_confidence import discounted, with_misreadings
from ocrctl.core.correction.field import Corrector
from ocrctl.core.correction.joint import prefixes
from ocrctl.core.correction.joint.evidence import SEPARATORS, ColumnScorer, Evidence, Scores, offers
from ocrctl.core.correction.joint.scoring import distinct_values, mark_rows, scale_rows
from ocrctl.core.correction.joint.table import Column, Table
from ocrctl.core.wfst.search.jit import Array
from ocrctl.core.wfst.spelling import respell

ROWS_OF_A_VALUE, ROWS = 400, 160  # the most rows considered for one value, and the most that are scored in full
MIN_ROW_RATIO = 1e-6  # the least estimate of a row that is scored, relative to the best
CANDIDATES = 5
NEGLIGIBLE = 5e-6  # a confidence that would be rounded to 0
SURE = 0.95  # the confidence that a correction needs to be accepted beside a value that is not in the table

_GAP = re.compile("[ '’-]")

NO_SUCH_VALUE = "not in the table"
NO_SUCH_ROW = "the table has no row with this combination of {}"
OVERRIDDEN = "another listed value was read, and it does not go with {}"


@dataclass
class _Part:
    """One field of the record being corrected."""

    name: str
    scorer: ColumnScorer
    lattice: Lattice
    evidence: Evidence
    is_settled: bool


@dataclass
class _Posterior:
    candidates: list[Candidate]
    fits: bool
    """Whether the field more likely than not holds the value of the record's row."""


class Group:
    """Computes each field's candidates, given the readings of all the group's fields."""

    def __init__(self, table: Table, correctors: Mapping[str, Corrector]) -> None:
        self._table, self._correctors = table, correctors
        self._scorers = {
            name: ColumnScorer(Column(table, name), corrector.field.error_model)
            for name, corrector in correctors.items()
        }

    def candidates(self, lattices: Mapping[str, Lattice], settled: Collection[str] = ()) -> dict[str, list[Candidate]]:
        """Return candidates for the fields that have a reading, however few. The `settled` readings are certain."""
        parts, rests = [], {}
        for name, lattice in lattices.items():
            if length := self._table.prefixes.get(name):
                head, rests[name] = prefixes.split(lattice, length)
                lattice = replace(head, character_confidences=lattice.character_confidences[: len(head.text)])
            scorer = self._scorers[name]
            hypotheses = lattice
            if lattice.character_confidences:
                error_model = self._correctors[name].field.error_model
                hypotheses = with_misreadings(lattice, error_model, scorer.column.listed.alphabet)
            evidence = scorer.certain(lattice) if name in settled else scorer.evidence(hypotheses)
            parts.append(_Part(name, scorer, lattice, evidence, name in settled))
        posteriors = self._posteriors(parts)
        found = {}
        for part, posterior, doubt in zip(parts, posteriors, _doubts(parts, posteriors), strict=True):
            name = part.name
            found[name] = [Candidate(value, share, doubt) for value, share, _ in posterior.candidates]
            if len(parts) == 1:  # no other field can confirm it
                found[name] = list(discounted(found[name], lattices[name].confidence))
            if rests.get(name):
                whole = self._correctors[name].candidates(lattices[name])
                found[name] = prefixes.rejoin(found[name], rests[name], whole, self._table.prefixes[name])
        return found

    def _posteriors(self, parts: Sequence[_Part]) -> list[_Posterior]:
        """Evaluate the module's formula. Each field's factors are divided by its `alone`, to prevent underflow."""
        outside, rows = self._table.outside, self._rows(parts)
        masses = (1 - outside) * self._table.arrays["weights"][rows]
        scored = []
        for part in parts:
            column = part.scorer.column
            values, of_row = distinct_values(rows, column.cells, len(column.shares))
            scores = part.scorer.score(part.evidence.edits, values)
            fitting = scores.likelihoods * ((1 - outside) / part.evidence.alone)
            if part.is_settled:
                fitting *= np.isin(values, part.evidence.nearest.values)
            masses *= (fitting + outside)[of_row]
            scored.append((scores, of_row, fitting / (fitting + outside)))
        masses /= masses.sum() + outside
        return [
            self._posterior(part, scores, np.bincount(of_row, masses, len(fit)) * fit)
            for part, (scores, of_row, fit) in zip(parts, scored, strict=True)
        ]

    def _rows(self, parts: Sequence[_Part]) -> Array:
        """Shortlist the rows to score: the best, by a cheap estimate, of those that hold a value near some reading."""
        outside, weights = self._table.outside, self._table.arrays["weights"]
        marks = np.zeros(len(weights), bool)
        for part in parts:
            mark_rows(marks, *part.scorer.column.index, part.evidence.nearest.values, ROWS_OF_A_VALUE)
        rows: Array = marks.nonzero()[0]
        estimates = weights[rows]
        for part in parts:
            near, alone = part.evidence.nearest, part.evidence.alone
            factors, otherwise = near.likelihoods / alone + outside, part.evidence.bound / alone + outside
            scale_rows(estimates, rows, part.scorer.column.cells, near.values, factors, otherwise)
        kept = (estimates > MIN_ROW_RATIO * estimates.max(initial=outside)).nonzero()[0]
        if len(kept) > ROWS:
            kept = kept[np.argsort(-estimates[kept], kind="stable")[:ROWS]]
        return np.asarray(rows[kept])

    def _posterior(self, part: _Part, scores: Scores, in_row: Array) -> _Posterior:
        """Rank a field's candidates: the values of the likely rows, and what it may hold if it departs from them."""
        evidence, column, read = part.evidence, part.scorer.column, part.lattice.text
        fit = min(float(in_row.sum()), 1.0)
        departing = (1 - fit) / (2 * evidence.alone)
        by_itself = departing * evidence.nearest.likelihoods * column.shares[evidence.nearest.values]
        shares: dict[str, float] = {}
        spelled: dict[str, str] = {}  # by key, as the likeliest has it

        def add(value: str, share: float) -> None:
            key = letters_and_digits(value)
            spelled.setdefault(key, value)
            shares[key] = shares.get(key, 0.0) + share

        forms: dict[int, float] = {}
        for some, masses in ((scores, in_row), (evidence.nearest, by_itself)):
            for form, mass in zip(some.forms.tolist(), (masses * some.certainty).tolist(), strict=True):
                if mass >= NEGLIGIBLE:
                    forms[form] = forms.get(form, 0.0) + mass
        for form in sorted(forms, key=forms.__getitem__, reverse=True)[: CANDIDATES + 2]:  # some may share a key
            add(self._spell(part.name, column.text(form), read), forms[form])
        unlisted = departing * evidence.as_read
        if unlisted >= NEGLIGIBLE or not shares:
            is_likeliest = unlisted > max(shares.values(), default=0.0)
            own = self._correctors[part.name].candidates(part.lattice) if is_likeliest else ()
            add(own[0].value if own and own[0].confidence >= SURE and not own[0].doubt else read, unlisted)
        ranked = sorted(shares, key=lambda key: -shares[key])[:CANDIDATES]
        return _Posterior([Candidate(spelled[key], min(shares[key], 1.0)) for key in ranked], fit >= 0.5)

    def _spell(self, name: str, form: str, read: str) -> str:
        if name not in self._table.keep_spelling:
            return form
        if " " in form and len(gaps := _GAP.findall(read)) == len(_GAP.findall(form)):  # Winston-Salem, O'Fallon
            form = _GAP.sub(lambda _: gaps.pop(0), form)
        return respell(form, read, folded=True, separators=SEPARATORS)


def _doubts(parts: Sequence[_Part], posteriors: Sequence[_Posterior]) -> list[str | None]:
    """Return each field's reason for review, if it has one whatever its confidence.

    A single value that is not in the table flags only its own field, if the others are certain. Listed values that
    share no row flag every field, since any of them may be the wrong one.
    """
    off_row, unknown, overridden, guessed = set(), set(), set(), set()
    for part, posterior in zip(parts, posteriors, strict=True):
        (value, confidence, _), column = posterior.candidates[0], part.scorer.column
        if not posterior.fits:
            off_row.add(part.name)
            if not column.values(value):
                unknown.add(part.name)
        elif part.evidence.is_listed and value != part.lattice.text and not offers(part.lattice, value):
            overridden.add(part.name)
        elif not part.evidence.is_listed and confidence < SURE:
            guessed.add(part.name)
    names = [part.name for part in parts]
    one_unknown = len(unknown) == 1 and not guessed and (off_row == unknown or len(parts) == 2)
    all_listed = all(part.evidence.is_listed for part in parts)
    if len(parts) > 1 and ((off_row and not one_unknown) or (overridden and all_listed)):
        return [NO_SUCH_ROW.format(_listing(names))] * len(parts)
    return [
        NO_SUCH_VALUE
        if name in unknown
        else OVERRIDDEN.format(_listing([other for other in names if other != name]) or "the table")
        if name in overridden
        else None
        for name in names
    ]


def _listing(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
