"""Print an FST file's output side as JSON: `python -m ocrctl.core.wfst.compiler.dump PATH [RULE]`.

OpenFst logs to standard error, and may abort on a damaged file. So this runs in a process of its own.
"""

import json
import math
import sys
from typing import Any

from ocrctl.core.base.errors import ProfileError, suggest
from ocrctl.core.wfst.compiler.binding import Fst, load_pynini, minimal
from ocrctl.core.wfst.compiler.regex import STATES

_FST_MAGIC = (2125659606).to_bytes(4, sys.byteorder)


def dump(path: str, rule: str | None = None) -> dict[str, Any]:
    """Return the start, the arcs as `(source, target, label, cost)`, the final costs and the symbol table."""
    fst = _open(path, rule)
    if not fst.verify():
        raise ProfileError("it is damaged")
    symbols = fst.output_symbols()
    symbols = symbols and list(symbols)
    fst = fst.project("output").connect()
    weighted = any(cost not in (0, math.inf) for *_, cost in [*_arcs(fst), *_finals(fst)])
    fst = _trimmed(fst)
    if not fst.num_states():
        raise ProfileError("it accepts nothing")
    if not weighted:
        fst = minimal(fst, max(STATES, 4 * fst.num_states())) or fst
    return {"start": fst.start(), "arcs": _arcs(fst), "finals": _finals(fst), "symbols": symbols, "weighted": weighted}


def _open(path: str, rule: str | None) -> Fst:
    pynini = load_pynini()
    with open(path, "rb") as file:  # noqa: PTH123
        if file.read(4) == _FST_MAGIC:
            if rule is not None:
                raise ProfileError("it is a single FST, not an archive. Remove the option 'rule'.")
            return pynini.Fst.read(path)
    rules = dict(iter(pynini.Far(path)))
    if rule is None and len(rules) == 1:
        return rules.popitem()[1]
    if rule is None:
        raise ProfileError(f"it holds {len(rules)} rules. Set the option 'rule' to one of: {', '.join(rules)}.")
    if rule not in rules:
        raise ProfileError(f"it has no rule named '{rule}'. {suggest(rule, rules)}")
    return rules[rule]


def _trimmed(fst: Fst) -> Fst:
    """Return a copy in the tropical semiring, without arcs of infinite cost and the states that only they reach."""
    pynini = load_pynini()
    copy = pynini.Fst()
    if fst.num_states():
        copy.add_states(fst.num_states())
        copy.set_start(fst.start())
    for source, target, label, cost in _arcs(fst):
        copy.add_arc(source, pynini.Arc(label, label, cost, target))
    for state, cost in _finals(fst):
        copy.set_final(state, cost)
    return copy.connect()


def _arcs(fst: Fst) -> list[tuple[int, int, int, float]]:
    arcs = ((state, arc.nextstate, arc.olabel, float(arc.weight)) for state in fst.states() for arc in fst.arcs(state))
    return [arc for arc in arcs if arc[3] < math.inf]


def _finals(fst: Fst) -> list[tuple[int, float]]:
    return [(state, cost) for state in fst.states() if (cost := float(fst.final(state))) < math.inf]


if __name__ == "__main__":
    try:
        print(json.dumps(dump(*sys.argv[1:])))
    except ProfileError as error:
        print(json.dumps({"error": str(error)}))
