"""One weighted language, searched for the values that fit some keys, with a reading or without."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ocrctl.completion.masses import Masses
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

CARE = 2.0  # multiplies the cost of a slip beside a reading: someone who corrects it looks at the keys
PAIR_WIDTH, KEYS_WIDTH = 18.0, 19.0  # of the product: with a reading, for one slip; with keys alone, for three


class Steady:
    """A typist who never slips, but may leave out capitals and accents."""

    def probability(self, read: str, written: str, /) -> float:
        return 1.0 if read == written else 0.5 if fold(read) == fold(written) else 0.0

    def rules(self) -> Iterable[tuple[str, str, float]]:
        return ()


STEADY = Steady()


class Seen(NamedTuple):
    """A reading as one language sees it."""

    edits: Edits
    """Pushed, so that its best path costs nothing."""
    cost: float
    """What that path cost before."""


class Language:
    """An acceptor, with the tables of the field's error model and of each keyboard over its alphabet."""

    def __init__(self, constraint: Constraint, error_model: ErrorModel) -> None:
        self._constraint, acceptor = constraint, constraint.acceptor
        self._misreadings = Channel(error_model, constraint)
        self._keyboards: dict[int, tuple[ErrorModel, Channel]] = {}
        # A typed separator that the language can spell is meant: JEAN and a space is not the start of JEANNE.
        self._layout = dict.fromkeys(ord(char) for char in constraint.separators if char not in acceptor.alphabet)
        self._edit_search = EditSearch(acceptor)
        self._has_other = bool((acceptor.arrays["arcs"]["symbol"] == OTHER).any())
        self._unread = no_reading(acceptor.arrays["alphabet"])

    def see(self, lattice: Lattice, settings: SearchSettings) -> Seen:
        edits = edits_of(lattice, self._misreadings, settings.hypothesis_weight, settings.error_weight)
        return Seen(edits, push_edits(edits.heads, edits.edges))

    def search(
        self, seen: Seen | None, typed: str, keyboard: ErrorModel, n: int, settings: SearchSettings, ceiling: float
    ) -> Matches:
        """The best strings that begin as `typed` was meant to. Their costs leave out the reading's own `cost`."""
        pressed = Lattice.from_text(typed.translate(self._layout))
        keys = edits_of(pressed, self._channel(keyboard), 1.0, 1.0 if seen is None else CARE)
        if seen is not None:
            return self._best(product(seen.edits, keys, PAIR_WIDTH, self._has_other), n, settings, ceiling)
        for active in (settings.active, 30 * settings.active):  # where many beginnings tie, few may reach an end
            both = product(self._unread, keys, KEYS_WIDTH, self._has_other)
            found = self._best(both, n, replace(settings, active=active), ceiling)
            if found.best or ceiling < math.inf:
                break
        bare = "".join(char for char in typed if char not in self._constraint.separators)
        if not found.best and ceiling == math.inf and bare != typed:  # separators where the language has none
            return self.search(None, bare, keyboard, n, settings, ceiling)
        if found.best and (whole := self._masses.cost(keys)) < found.cost:
            visited = math.exp(whole - found.cost)
            return found._replace(best=[each._replace(share=each.share * visited) for each in found.best], cost=whole)
        return found

    def _best(self, edits: Edits | None, n: int, settings: SearchSettings, ceiling: float) -> Matches:
        return Matches([], math.inf, True) if edits is None else self._edit_search.search(edits, n, settings, ceiling)

    @cached_property
    def _masses(self) -> Masses:
        return Masses(self._constraint.acceptor)

    def _channel(self, keyboard: ErrorModel) -> Channel:
        if id(keyboard) not in self._keyboards:
            plain = Constraint(self._constraint.acceptor, folded=self._constraint.folded)
            self._keyboards[id(keyboard)] = keyboard, Channel(keyboard, plain)
        return self._keyboards[id(keyboard)][1]
