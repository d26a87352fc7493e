"""The patterns of the built-in field types, kept compiled so that they work without pynini."""

import json

from ocrctl.core.contracts.options import DATA
from ocrctl.core.wfst.compiler.automaton import Arc, Automaton
from ocrctl.core.wfst.compiler.rules import Source

FOLDER = DATA / "grammars"
VERSION = 1


def find(source: Source) -> Automaton | None:
    """Return the shipped automaton that was compiled from `source`, if there is one."""
    for path in sorted(FOLDER.glob("*.json")):
        saved = json.loads(path.read_text("utf-8"))
        if saved["version"] == VERSION and repr(Source(**saved["source"])) == repr(source):  # the order of rules counts
            arcs = [Arc(*arc) for arc in saved["arcs"]]
            return Automaton(saved["states"], arcs, dict(saved["finals"]), saved["alphabet"])
    return None


def as_text(source: Source, automaton: Automaton) -> str:
    """Serialise an automaton as `find` reads it: JSON, with an arc on each line."""
    head = {
        "version": VERSION,
        "source": source._asdict(),
        "alphabet": automaton.alphabet,
        "states": automaton.states,
        "finals": list(automaton.finals.items()),
    }
    lines = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    arcs = ",\n".join(f"    {json.dumps(arc._replace(cost=round(arc.cost, 5)))}" for arc in automaton.arcs)
    return f'{{\n{lines}  "arcs": [\n{arcs}\n  ]\n}}\n'
