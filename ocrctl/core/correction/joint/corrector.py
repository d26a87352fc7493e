"""Correct the cells of a bundle together: apply its groups first, and then its checks."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocrctl.core.base.errors import OcrctlError
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.contracts.records import FieldResult, failed
from ocrctl.core.correction.field import STORED, doubted, to_result, unread
from ocrctl.core.correction.joint.bundles import Bundle
from ocrctl.core.correction.joint.checks import Term
from ocrctl.core.correction.joint.group import SURE, Group
from ocrctl.core.io.cells import Exact, tidy

if TYPE_CHECKING:
    from ocrctl.core.pipeline.plan import Plan


class JointCorrector:
    """Corrects a bundle. As with a `Corrector`, the results are not gated yet, and a cell that fails does so alone."""

    def __init__(self, plan: "Plan", bundle: Bundle) -> None:
        fields = {column: plan.field_of(column) or "" for column in bundle.columns}
        self._correctors = {column: plan.corrector(field) for column, field in fields.items()}
        self._bare = {column for column, field in fields.items() if plan.needs_table(field)}
        self._calibrations = {column: plan.calibration(field, "joint_calibration") for column, field in fields.items()}
        self._groups = []
        for place, names, columns in bundle.groups:
            named = dict(zip(names, columns, strict=True))
            correctors = {name: self._correctors[column] for name, column in named.items()}
            self._groups.append((Group(plan.table(place), correctors), named))
        self._checks = [(plan.check(place, columns), columns) for place, _, columns in bundle.checks]

    def correct(self, cells: Sequence[Any], folder: Path, settled: Collection[str] = ()) -> list[FieldResult]:
        """Return a result for each cell. The `settled` columns hold a reviewer's decisions, taken as certain."""
        pairs = zip(self._correctors.items(), cells, strict=True)
        exact = {column: corrector.check(str(cell)) for (column, corrector), cell in pairs if isinstance(cell, Exact)}
        settled = {*settled, *(column for column, result in exact.items() if result.status == "accepted")}
        results: dict[str, FieldResult] = {}
        reads: dict[str, str] = {}
        lattices: dict[str, Lattice] = {}
        for (column, corrector), cell in zip(self._correctors.items(), cells, strict=True):
            try:
                reading = corrector.read(str(cell) if column in exact else cell, folder)
                reads[column] = tidy(reading.text)
                if reads[column]:
                    lattices[column] = (
                        Lattice.from_text(reads[column]) if column in settled else corrector.lattice(reading)
                    )
                else:
                    results[column] = unread(reading)
            except OcrctlError as error:
                results[column] = failed(reads.get(column, cell), str(error))

        found = self._grouped(lattices, settled)
        found |= {column: [Candidate(reads[column], 1.0)] for column in lattices if column in settled}
        for column in lattices.keys() - found.keys():
            try:
                found[column] = self._correctors[column].candidates(lattices[column])
            except OcrctlError as error:
                results[column] = failed(reads[column], str(error))
        self._check(found, lattices, settled)
        for column, candidates in found.items():
            if calibration := self._calibrations[column]:
                found[column] = calibration.apply(candidates, reads[column], 0.0, lattices[column].confidence)
        for column, result in exact.items():
            doubt = found[column][0].doubt if result.status == "accepted" and found.get(column) else None
            results[column] = FieldResult(*result[:2], 0.5, "review", f"{STORED} it {doubt}") if doubt else result
        return [results.get(column) or to_result(reads[column], found[column]) for column in self._correctors]

    def _grouped(self, lattices: dict[str, Lattice], settled: Collection[str]) -> dict[str, Sequence[Candidate]]:
        found: dict[str, Sequence[Candidate]] = {}
        for group, named in self._groups:
            present = {name: lattices[column] for name, column in named.items() if column in lattices}
            if len(present) > 1 or any(named[name] in self._bare for name in present):
                try:
                    certain = [name for name in present if named[name] in settled]
                    for name, candidates in group.candidates(present, certain).items():
                        ranked: Sequence[Candidate] = candidates
                        if candidates[0].doubt or candidates[0].confidence < SURE:  # the other fields do not settle it
                            ranked = self._correctors[named[name]].after_group(present[name], candidates)
                        found[named[name]] = doubted(ranked, present[name].doubt)
                except OcrctlError:
                    continue  # a field's plugin failed, and will fail again, alone, when the field is taken by itself
        return found

    def _check(
        self, found: dict[str, Sequence[Candidate]], lattices: dict[str, Lattice], settled: Collection[str]
    ) -> None:
        """Apply the checks in turn, updating `found`. A later check cannot clear an earlier failure or doubt."""
        grouped = (column for _, named in self._groups for column in named.values())
        doubts = {column: found[column][0].doubt for column in grouped if self._checks and found.get(column)}
        doubts |= {column: lattices[column].doubt for column in found if lattices[column].doubt}
        for check, columns in self._checks:
            if all(column in found for column in columns):
                rescored = check.apply([Term(lattices[each], found[each], each in settled) for each in columns])
                if rescored is None:
                    doubts |= {column: doubts.get(column) or check.failure for column in columns}
                else:
                    found.update(zip(columns, rescored, strict=True))
        for column, doubt in doubts.items():
            if doubt:
                found[column] = [each._replace(doubt=doubt) for each in found[column]]
