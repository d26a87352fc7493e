"""Read OpenFst's `.fst` and `.far` files, and decode their labels into characters."""

import codecs
import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.folding import fold
from ocrctl.core.wfst.compiler.automaton import Arc, Automaton, normalised, with_default_costs
from ocrctl.core.wfst.compiler.binding import load_pynini

_GENERATED = 0xF0000  # pynini gives the labels from here on to bracketed symbols, such as [BOS]

Decoder: TypeAlias = Callable[[bytes, int], tuple[str, bytes]]
"""Takes the bytes of an unfinished character and a label. Returns the complete text, and the bytes left over."""


def read(path: Path, rule: str | None, labels: str | None, folded: bool) -> Automaton:
    """Return the output side of an FST, with probabilities that sum to 1."""
    try:
        fst = _dump(path, rule)
        automaton = _decode(fst, labels, folded)
    except ProfileError as error:
        raise ProfileError(f"{path}: {error}") from None
    return normalised(automaton) if fst["weighted"] else with_default_costs(automaton)


def _dump(path: Path, rule: str | None) -> Any:
    load_pynini()
    command = [
        sys.executable,
        "-P",
        "-m",
        "ocrctl.core.wfst.compiler.dump",
        str(path),
        *([] if rule is None else [rule]),
    ]
    child = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if child.returncode:
        raise ProfileError("it is damaged, or not a binary OpenFst file (.fst) or archive (.far)")
    fst = json.loads(child.stdout)
    if "error" in fst:
        raise ProfileError(fst["error"])
    return fst


def _decode(fst: Any, labels: str | None, folded: bool) -> Automaton:
    if labels == "symbols" or (labels is None and fst["symbols"]):
        if not fst["symbols"]:
            raise ProfileError("it has no table of output symbols. Set the option 'labels' to byte or utf8.")
        texts = {label: _symbol_text(symbol) for label, symbol in fst["symbols"]}
        return _spell(fst, lambda _, label: (texts[label], b""), folded)
    if labels != "utf8":
        try:
            return _spell(fst, _byte, folded)
        except ValueError:
            if labels == "byte":
                raise ProfileError("its labels are not UTF-8 bytes. Set the option 'labels' to utf8.") from None
    return _spell(fst, _code_point, folded)


def _symbol_text(symbol: str) -> str:
    if code := re.fullmatch(r"<0x([0-9a-fA-F]{1,4})>", symbol):
        return chr(int(code[1], 16))
    return " " if symbol.lower() == "<space>" else symbol


def _byte(pending: bytes, label: int) -> tuple[str, bytes]:
    data = pending + bytes([label])
    text, used = codecs.utf_8_decode(data, "strict", False)
    return text, data[used:]


def _code_point(_: bytes, label: int) -> tuple[str, bytes]:
    if label >= _GENERATED or 0xD800 <= label <= 0xDFFF:
        raise ProfileError(rf"its label {label} is not a character. In pynini, write brackets as \[ and \].")
    return chr(label), b""


def _spell(fst: Any, decode: Decoder, folded: bool) -> Automaton:
    """Expand an FST to one character an arc. A state pairs one of the FST's with an unfinished character's bytes."""
    leaving = defaultdict(list)
    for source, *arc in fst["arcs"]:
        leaving[source].append(arc)
    finals = dict(fst["finals"])
    automaton = Automaton()
    queue = [(fst["start"], b"")]
    numbers = {queue[0]: 0}
    for state, pending in queue:
        here = numbers[state, pending]
        if state in finals:
            if pending:
                raise ValueError("a string ends inside a character")
            automaton.finals[here] = finals[state]
        for target, label, cost in leaving[state]:
            text, rest = decode(pending, label) if label else ("", pending)
            if (target, rest) not in numbers:
                numbers[target, rest] = automaton.state()
                queue.append((target, rest))
            _add_path(automaton, here, numbers[target, rest], fold(text) if folded else text, cost)
    return automaton


def _add_path(automaton: Automaton, source: int, target: int, text: str, cost: float) -> None:
    for char in text[:-1]:
        automaton.arcs.append(Arc(source, source := automaton.state(), char))
    automaton.arcs.append(Arc(source, target, text[-1:], cost))
