"""Searching the fields of a group together, against the rows of its table.

With a small chance e, a record has nothing to do with the table. Otherwise it comes from a row, from which each field
departs with that same chance. So, where `alone` is the chance of a reading that owes nothing to the other fields:

    P(readings) = (1 − e) Σ_row weight · Π_field [(1 − e) · P(reading | the row's value) + e · alone] + e · Π alone

A field's confidence in a value is that value's share of this sum.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.correction.field import Corrector
from ocrctl.core.correction.joint import prefixes
from ocrctl.core.correction.joint.evidence import SEPARATORS, Evidence, Scores, Witness, offers
from ocrctl.core.correction.joint.scoring import distinct_values, mark_rows, scale_rows
from ocrctl.core.correction.joint.table import Column, Table
from ocrctl.core.wfst.search.jit import Array
from ocrctl.core.wfst.spelling import respell

ROWS_OF_A_VALUE, ROWS = 400, 160  # that are looked at, and that are scored in full
REMOTE = 1e-6  # the least promise of a row that is scored, beside the best
CANDIDATES = 5
NEGLIGIBLE = 5e-6  # a confidence that would be rounded to 0
SURE = 0.95  # of a correction, for it to stand beside a value that the table does not know

_GAP = re.compile("[ '’-]")

NO_SUCH_VALUE = "not in the table"
NO_SUCH_ROW = "the table has no row with this combination of {}"
BENT = "another listed value was read, and it does not go with {}"


@dataclass
class _Part:
    """One field of the record in hand."""

    name: str
    witness: Witness
    lattice: Lattice
    evidence: Evidence
    is_settled: bool


@dataclass
class _Verdict:
    candidates: list[Candidate]
    fits: bool
    """Whether the field more likely than not holds the value of the record's row."""


class Group:
    """Gives each field's candidates, in the light of the others."""

    def __init__(self, table: Table, correctors: Mapping[str, Corrector]) -> None:
        self._table, self._correctors = table, correctors
        self._witnesses = {
            name: Witness(Column(table, name), corrector.field.error_model) for name, corrector in correctors.items()
        }

    def candidates(self, lattices: Mapping[str, Lattice], settled: Collection[str] = ()) -> dict[str, list[Candidate]]:
        """For the fields that have a reading, however few they are. The readings of those in `settled` are certain."""
        parts, rests = [], {}
        for name, lattice in lattices.items():
            if length := self._table.prefixes.get(name):
                lattice, rests[name] = prefixes.split(lattice, length)
            witness = self._witnesses[name]
            evidence = witness.certain(lattice) if name in settled else witness.evidence(lattice)
            parts.append(_Part(name, witness, lattice, evidence, name in settled))
        verdicts = self._weigh(parts)
        found = {}
        for part, verdict, doubt in zip(parts, verdicts, _doubts(parts, verdicts), strict=True):
            name = part.name
            found[name] = [Candidate(value, share, doubt) for value, share, _ in verdict.candidates]
            if rests.get(name):
                whole = self._correctors[name].candidates(lattices[name])
                found[name] = prefixes.rejoin(found[name], rests[name], whole, self._table.prefixes[name])
        return found

    def _weigh(self, parts: Sequence[_Part]) -> list[_Verdict]:
        """The sum above. Each field's factors are divided by its `alone`, which keeps them in range."""
        outside, rows = self._table.outside, self._rows(parts)
        masses = (1 - outside) * self._table.arrays["weights"][rows]
        scored = []
        for part in parts:
            column = part.witness.column
            values, of_row = distinct_values(rows, column.cells, len(column.shares))
            scores = part.witness.score(part.evidence.edits, values)
            fitting = scores.likelihoods * ((1 - outside) / part.evidence.alone)
            if part.is_settled:
                fitting *= np.isin(values, part.evidence.nearest.values)
            masses *= (fitting + outside)[of_row]
            scored.append((scores, of_row, fitting / (fitting + outside)))
        masses /= masses.sum() + outside
        return [
            self._verdict(part, scores, np.bincount(of_row, masses, len(fit)) * fit)
            for part, (scores, of_row, fit) in zip(parts, scored, strict=True)
        ]

    def _rows(self, parts: Sequence[_Part]) -> Array:
        """The most promising of the rows that hold a value near some field's reading."""
        outside, weights = self._table.outside, self._table.arrays["weights"]
        marks = np.zeros(len(weights), bool)
        for part in parts:
            mark_rows(marks, *part.witness.column.index, part.evidence.nearest.values, ROWS_OF_A_VALUE)
        rows: Array = marks.nonzero()[0]
        promise = weights[rows]
        for part in parts:
            near, alone = part.evidence.nearest, part.evidence.alone
            factors, otherwise = near.likelihoods / alone + outside, part.evidence.bound / alone + outside
            scale_rows(promise, rows, part.witness.column.cells, near.values, factors, otherwise)
        kept = (promise > REMOTE * promise.max(initial=outside)).nonzero()[0]
        if len(kept) > ROWS:
            kept = kept[np.argsort(-promise[kept], kind="stable")[:ROWS]]
        return np.asarray(rows[kept])

    def _verdict(self, part: _Part, scores: Scores, in_row: Array) -> _Verdict:
        """A field's candidates: the values of the likely rows, and what it holds if it departs from them."""
        evidence, column, read = part.evidence, part.witness.column, part.lattice.text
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
            for form, mass in zip(some.forms.tolist(), (masses * some.sureness).tolist(), strict=True):
                if mass >= NEGLIGIBLE:
                    forms[form] = forms.get(form, 0.0) + mass
        for form in sorted(forms, key=forms.__getitem__, reverse=True)[: CANDIDATES + 2]:  # some may be twins
            add(self._spell(part.name, column.text(form), read), forms[form])
        unlisted = departing * evidence.as_read
        if unlisted >= NEGLIGIBLE or not shares:
            is_likeliest = unlisted > max(shares.values(), default=0.0)
            own = self._correctors[part.name].candidates(part.lattice) if is_likeliest else ()
            add(own[0].value if own and own[0].confidence >= SURE and not own[0].doubt else read, unlisted)
        ranked = sorted(shares, key=lambda key: -shares[key])[:CANDIDATES]
        return _Verdict([Candidate(spelled[key], min(shares[key], 1.0)) for key in ranked], fit >= 0.5)

    def _spell(self, name: str, form: str, read: str) -> str:
        if name not in self._table.keep_spelling:
            return form
        if " " in form and len(gaps := _GAP.findall(read)) == len(_GAP.findall(form)):  # Winston-Salem, O'Fallon
            form = _GAP.sub(lambda _: gaps.pop(0), form)
        return respell(form, read, folded=True, separators=SEPARATORS)


def _doubts(parts: Sequence[_Part], verdicts: Sequence[_Verdict]) -> list[str | None]:
    """Why a person should look at each field, whatever its confidence.

    One value that the table does not know is that field's own trouble, if the others are plain. Values that it
    knows and that do not belong together are the trouble of them all, since any of them may be the wrong one.
    """
    strays, unknown, bent, guessed = set(), set(), set(), set()
    for part, verdict in zip(parts, verdicts, strict=True):
        (value, confidence, _), column = verdict.candidates[0], part.witness.column
        if not verdict.fits:
            strays.add(part.name)
            if not column.values(value):
                unknown.add(part.name)
        elif part.evidence.is_listed and value != part.lattice.text and not offers(part.lattice, value):
            bent.add(part.name)
        elif not part.evidence.is_listed and confidence < SURE:
            guessed.add(part.name)
    names = [part.name for part in parts]
    one_unknown = len(unknown) == 1 and not guessed and (strays == unknown or len(parts) == 2)
    all_listed = all(part.evidence.is_listed for part in parts)
    if len(parts) > 1 and ((strays and not one_unknown) or (bent and all_listed)):
        return [NO_SUCH_ROW.format(_listing(names))] * len(parts)
    return [
        NO_SUCH_VALUE
        if name in unknown
        else BENT.format(_listing([other for other in names if other != name]) or "the table")
        if name in bent
        else None
        for name in names
    ]


def _listing(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
