"""Search one weighted language for the values that match some keys, with or without a reading."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ocrctl.completion.masses import PrefixMass
from ocrctl.completion.product import no_reading, product
from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.bounds import push_edits
from ocrctl.core.wfst.search.channel import Channel
from ocrctl.core.wfst.search.composer import EditSearch, Matches, SearchSettings
from ocrctl.core.wfst.search.edits import Edits, edits_of
from ocrctl.core.wfst.search.tables import OTHER

TYPO_WEIGHT = 2.0  # multiplies a typo's cost when there is a reading: someone who corrects it types with care
PAIR_WIDTH, KEYS_WIDTH = 18.0, 19.0  # beams of the product: one typo with a reading, and three without


class ExactTypist:
    """The error model of a typist who makes no typos, but may leave out capitals and accents."""

    def probability(self, read: str, written: str, /) -> float:
        return 1.0 if read == written else 0.5 if fold(read) == fold(written) else 0.0

    def rules(self) -> Iterable[tuple[str, str, float]]:
        return ()


EXACT_TYPIST = ExactTypist()


class ReadingGraph(NamedTuple):
    """A reading's edit graph over one language's alphabet."""

    edits: Edits
    """Weight-pushed, so that its best path costs 0."""
    cost: float
    """What that path cost before pushing."""


class Language:
    """An acceptor, with the tables of the field's error model and of each keyboard over its alphabet."""

    def __init__(self, constraint: Constraint, error_model: ErrorModel) -> None:
        self._constraint, acceptor = constraint, constraint.acceptor
        self._reading_channel = Channel(error_model, constraint)
        self._keyboards: dict[int, tuple[ErrorModel, Channel]] = {}
        # A typed separator that the language can spell is meant: JEAN and a space is not the start of JEANNE.
        self._layout = dict.fromkeys(ord(char) for char in constraint.separators if char not in acceptor.alphabet)
        self._edit_search = EditSearch(acceptor)
        self._has_other = bool((acceptor.arrays["arcs"]["symbol"] == OTHER).any())
        self._unread = no_reading(acceptor.arrays["alphabet"])

    def compose_reading(self, lattice: Lattice, settings: SearchSettings) -> ReadingGraph:
        edits = edits_of(lattice, self._reading_channel, settings.hypothesis_weight, settings.error_weight)
        return ReadingGraph(edits, push_edits(edits.heads, edits.edges))

    def search(
        self,
        graph: ReadingGraph | None,
        typed: str,
        keyboard: ErrorModel,
        n: int,
        settings: SearchSettings,
        ceiling: float,
    ) -> Matches:
        """Return the n best strings that begin as `typed` was meant to. Their costs exclude the reading's `cost`."""
        pressed = Lattice.from_text(typed.translate(self._layout))
        keys = edits_of(pressed, self._channel(keyboard), 1.0, 1.0 if graph is None else TYPO_WEIGHT)
        if graph is not None:
            return self._best(product(graph.edits, keys, PAIR_WIDTH, self._has_other), n, settings, ceiling)
        for active in (settings.active, 30 * settings.active):  # where many prefixes tie, few may reach an end
            both = product(self._unread, keys, KEYS_WIDTH, self._has_other)
            found = self._best(both, n, replace(settings, active=active), ceiling)
            if found.best or ceiling < math.inf:
                break
        bare = "".join(char for char in typed if char not in self._constraint.separators)
        if not found.best and ceiling == math.inf and bare != typed:  # separators where the language has none
            return self.search(None, bare, keyboard, n, settings, ceiling)
        if found.best and (whole := self._prefix_mass.cost(keys)) < found.cost:
            visited = math.exp(whole - found.cost)
            return found._replace(best=[each._replace(share=each.share * visited) for each in found.best], cost=whole)
        return found

    def _best(self, edits: Edits | None, n: int, settings: SearchSettings, ceiling: float) -> Matches:
        return Matches([], math.inf, True) if edits is None else self._edit_search.search(edits, n, settings, ceiling)

    @cached_property
    def _prefix_mass(self) -> PrefixMass:
        return PrefixMass(self._constraint.acceptor)

    def _channel(self, keyboard: ErrorModel) -> Channel:
        if id(keyboard) not in self._keyboards:
            plain = Constraint(self._constraint.acceptor, folded=self._constraint.folded)
            self._keyboards[id(keyboard)] = keyboard, Channel(keyboard, plain)
        return self._keyboards[id(keyboard)][1]
