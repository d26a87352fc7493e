"""Named rules that refer to each other, compiled into one weighted automaton. A lone expression is a single rule."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ocrctl.core.base.errors import ProfileError, suggest
from ocrctl.core.wfst.compiler.automaton import Arc, Automaton, default_costs
from ocrctl.core.wfst.compiler.binding import Fst
from ocrctl.core.wfst.compiler.regex import Labels, compile_node
from ocrctl.core.wfst.compiler.syntax import DEPTH, Choice, Node, Reference, leaves, parse

ARCS = 500_000  # a character each, once every reference is replaced by its rule

Rules: TypeAlias = Mapping[str, str | Sequence[str] | Mapping[str, float]]


class Source(NamedTuple):
    """All that an automaton is compiled from, as plain data."""

    pattern: str | Rules
    folded: bool

    @classmethod
    def of(cls, pattern: str | Rules, folded: bool) -> "Source":
        return cls(json.loads(json.dumps(pattern, default=dict), parse_int=float), folded)


def compile_source(source: Source) -> Automaton:
    """Compile the automaton of the first rule.

    Each alternative is determinised with its references as single symbols, and then given default costs. So every
    rule's probabilities sum to 1, and they still do when the references are expanded.
    """
    named = not isinstance(source.pattern, str)
    rules = {"": source.pattern} if isinstance(source.pattern, str) else source.pattern
    if not rules:
        raise ProfileError("the grammar has no rules")
    parsed = {}
    for name, rule in rules.items():
        with _naming_rule(name):
            parsed[name] = _alternatives(rule, source.folded, named)
    _check_references(parsed)
    labels = Labels((node for rule in parsed.values() for node, _ in rule), source.folded)
    compiled = {}
    for name, alternatives in parsed.items():
        with _naming_rule(name):
            compiled[name] = [(_nonempty(compile_node(node, labels)), cost) for node, cost in alternatives]
    automaton = Automaton(2, finals={1: 0.0}, alphabet=labels.alphabet)
    _Expansion(automaton, compiled, labels).add_rule(next(iter(rules)), 0, 1, 0.0)
    return automaton


@contextmanager
def _naming_rule(rule: str) -> Iterator[None]:
    try:
        yield
    except ProfileError as error:
        raise ProfileError(f"rule '{rule}': {error}" if rule else str(error)) from None


def _alternatives(
    rule: str | Sequence[str] | Mapping[str, float], folded: bool, named: bool
) -> list[tuple[Node, float]]:
    """Parse the alternatives of a rule, each with its cost. Unweighted alternatives are merged into one."""
    nodes = [parse(regex, folded=folded, references=named) for regex in ([rule] if isinstance(rule, str) else rule)]
    if not nodes:
        raise ProfileError("it has no alternatives")
    if not isinstance(rule, Mapping):
        return [(Choice(nodes), 0.0)]
    total = sum(rule.values())
    if min(rule.values()) <= 0 or not math.isfinite(total):
        raise ProfileError("weights must be numbers above 0")
    return [(node, math.log(total) - math.log(weight)) for node, weight in zip(nodes, rule.values(), strict=True)]


def _check_references(rules: Mapping[str, list[tuple[Node, float]]]) -> None:
    heights: dict[str, int] = {}

    def height(name: str, path: list[str]) -> int:
        if name not in rules:
            raise ProfileError(f"rule '{path[-1]}': no rule named '{name}'. {suggest(name, rules)}")
        if name in path:
            raise ProfileError(f"rule '{name}' refers to itself: {' → '.join([*path, name])}. Repeat with * or +.")
        if len(path) + heights.get(name, 0) > DEPTH:
            raise ProfileError(f"rule '{path[0]}' is nested more than {DEPTH} deep")
        if name not in heights:
            used = [leaf.rule for node, _ in rules[name] for leaf in leaves(node) if isinstance(leaf, Reference)]
            heights[name] = max((height(other, [*path, name]) + 1 for other in used), default=0)
        return heights[name]

    for name in rules:
        height(name, [])


def _nonempty(fst: Fst) -> Fst:
    if not fst.num_states():
        raise ProfileError("the pattern matches nothing")
    return fst


@dataclass
class _Expansion:
    """Copies rules into an automaton, once for each place that refers to them."""

    automaton: Automaton
    rules: Mapping[str, list[tuple[Fst, float]]]
    labels: Labels
    size: int = 0

    def add_rule(self, name: str, source: int, target: int, cost: float) -> None:
        for fst, share in self.rules[name]:
            states = [self.automaton.state() for _ in range(fst.num_states())]
            self._add(Arc(source, states[fst.start()], "", cost + share))
            for state in fst.states():
                self._add_state(fst, state, states, target)

    def _add_state(self, fst: Fst, state: int, states: list[int], end: int) -> None:
        chars: dict[int, str] = {}
        arcs, rules = [], []
        for arc in fst.arcs(state):
            meaning, target = self.labels.meanings[arc.ilabel], states[arc.nextstate]
            if isinstance(meaning, str):
                chars[target] = chars.get(target, "") + meaning
            elif meaning is None:
                arcs.append(Arc(states[state], target, None))
            else:
                arcs.append(Arc(states[state], target, ""))
                rules.append(meaning.rule)
        arcs += [Arc(states[state], target, "".join(sorted(group))) for target, group in chars.items()]
        arcs, stop = default_costs(arcs, float(fst.final(state)) == 0)
        for arc in arcs:
            if arc.chars == "":
                self.add_rule(rules.pop(0), arc.source, arc.target, arc.cost)
            else:
                self._add(arc)
        if stop < math.inf:
            self._add(Arc(states[state], end, "", stop))

    def _add(self, arc: Arc) -> None:
        self.size += len(arc.chars or "?")
        if self.size > ARCS:
            raise ProfileError(f"the pattern needs more than {ARCS:,} arcs. Make its repeats or its classes smaller.")
        self.automaton.arcs.append(arc)
