"""Compile a parsed regular expression into its minimal deterministic acceptor, with pynini."""

import string
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.folding import fold
from ocrctl.core.wfst.compiler.binding import Fst, load_pynini, minimal
from ocrctl.core.wfst.compiler.syntax import Chars, Choice, Node, Reference, Repeat, Series, leaves

STATES = 10_000  # in an expression, before and after it is made deterministic
OPTIONAL_RUN = 100  # parts in a row that may all be empty; removing their epsilons takes the square of this

_PRINTABLE = string.ascii_letters + string.digits + string.punctuation + " "


class Labels:
    """The labels of a set of expressions. Characters that no class tells apart share one, which keeps the FST small."""

    def __init__(self, nodes: Iterable[Node], folded: bool) -> None:
        found = dict.fromkeys(leaf for node in nodes for leaf in leaves(node))
        classes = [leaf for leaf in found if isinstance(leaf, Chars)]
        listed_in: dict[str, list[int]] = defaultdict(list)
        if any(chars.negated for chars in classes):  # name the usual characters, so that one can be a correction
            listed_in.update((char, []) for char in (fold(_PRINTABLE) if folded else _PRINTABLE))
        for number, chars in enumerate(classes):
            for char in chars.listed:
                listed_in[char].append(number)
        self.alphabet = "".join(sorted(listed_in))
        groups: dict[tuple[int, ...], str] = defaultdict(str)
        for char in self.alphabet:
            groups[tuple(listed_in[char])] += char
        rules = [leaf for leaf in found if isinstance(leaf, Reference)]
        self.meanings: list[str | Reference | None] = ["", None, *groups.values(), *rules]
        """For each label: its characters, its rule, or None for the characters outside the alphabet."""
        self._labels = {char: label for label, group in enumerate(groups.values(), 2) for char in group}
        self._rules = {rule: label for label, rule in enumerate(rules, 2 + len(groups))}
        self._all = range(1, 2 + len(groups))
        self.of = cache(self._of)

    def _of(self, leaf: Chars | Reference) -> list[int]:
        """Return the labels that a class or a reference matches."""
        if isinstance(leaf, Reference):
            return [self._rules[leaf]]
        listed = {self._labels[char] for char in leaf.listed}
        return [label for label in self._all if label not in listed] if leaf.negated else sorted(listed)


def compile_node(node: Node, labels: Labels) -> Fst:
    """Return an expression's minimal deterministic FST. Each part is minimised at once, so a blow-up shows early."""
    pynini = load_pynini()
    if isinstance(node, Series):
        fst = _series(compile_node(part, labels) for part in node.parts)
    elif isinstance(node, Choice):
        fst = pynini.Fst()
        for part in node.parts:
            _check_size(fst.union(compile_node(part, labels)).num_states())
    elif isinstance(node, Repeat):
        fst = _repeat(compile_node(node.body, labels), node.least, node.most)
    else:
        fst = pynini.Fst()
        start, end = fst.add_state(), fst.add_state()
        fst.set_start(start).set_final(end)
        for label in labels.of(node):
            fst.add_arc(start, pynini.Arc(label, label, 0, end))
        return fst
    result = minimal(fst, STATES)
    if result is None:
        raise _too_big()
    return result


def _series(parts: Iterable[Fst]) -> Fst:
    fst, optional = load_pynini().accep(""), 0
    for part in parts:
        optional = optional + 1 if _takes_empty(part) else 0
        if optional > OPTIONAL_RUN:
            raise ProfileError(f"the pattern has more than {OPTIONAL_RUN} optional parts in a row")
        _check_size(fst.concat(part).num_states() // 2)  # a plain character takes two states until it is minimised
    return fst


def _repeat(body: Fst, least: int, most: int | None) -> Fst:
    if _takes_empty(body):  # (x?){2,5} is x{0,5}
        body, least = load_pynini().difference(body, ""), 0
    _check_size((body.num_states() - 1) * (most or least))
    if most == 0:
        return load_pynini().accep("")
    return body.closure(least) if most is None else body.closure(least, most)


def _takes_empty(fst: Fst) -> bool:
    return bool(fst.num_states()) and float(fst.final(fst.start())) == 0


def _check_size(states: int) -> None:
    if states > 2 * STATES:
        raise _too_big()


def _too_big() -> ProfileError:
    return ProfileError(f"the pattern needs more than {STATES:,} states. Make its repeats shorter or less ambiguous.")
