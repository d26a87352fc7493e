"""The Python interface to the n-best search, and the kernel that runs its stages."""

import math
import threading
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from ocrctl.core.contracts.lattice import Lattice
from ocrctl.core.contracts.protocols import ErrorModel
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.bounds import measure_cuts, measure_nodes, measure_offers, push_edits
from ocrctl.core.wfst.search.channel import Channel
from ocrctl.core.wfst.search.edits import Edits, edits_of
from ocrctl.core.wfst.search.explore import PLACE, Graph, Space, explore
from ocrctl.core.wfst.search.jit import Array, announce, kernel
from ocrctl.core.wfst.search.strings import Pool, best_strings, push_links, total_mass

CELLS = 1 << 18
FIRST_PASS_CELLS, FIRST_PASS_WIDTHS = 3, (9.0, 4.0)  # cells per position, and beam widths
DONE, FULL = range(2)
ERRORS_IN_CONTEXT, CONSTRAINT_IN_CONTEXT = 1.4, 0.48  # multiply those weights, so that nothing counts twice
WIDER_IN_CONTEXT = 3.0  # a network's scores are so peaked that the alternatives that matter cost more


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """The weight of each model in the cost, and how widely to search. With infinite widths the search is exact."""

    hypothesis_weight: float = 1.0
    error_weight: float = 1.0
    constraint_weight: float = 1.0
    beam: float = 7.0
    """Prune strings that cost this much more than the best string."""
    width: float = 12.0
    """Prune a prefix that costs this much more than the best one at the same position of the lattice."""
    ngram_width: float = 7.0
    """The `width` for prefixes inside an n-gram."""
    active: int = 1000
    """Expand at most this many prefixes at each position of the lattice (histogram pruning)."""

    def in_context(self) -> Self:
        """Return the settings for a lattice that is `in_context`."""
        return replace(
            self,
            error_weight=self.error_weight * ERRORS_IN_CONTEXT,
            constraint_weight=self.constraint_weight * CONSTRAINT_IN_CONTEXT,
            beam=self.beam + WIDER_IN_CONTEXT,
            width=self.width + WIDER_IN_CONTEXT,
            ngram_width=self.ngram_width + WIDER_IN_CONTEXT,
        )


class Match(NamedTuple):
    """One entry of an n-best list: a string of the acceptor."""

    string: str
    cost: float
    """The cost of its cheapest path."""
    share: float
    """Its posterior: the probability of all its paths, as a share of all paths found."""


class Matches(NamedTuple):
    """The result of a search."""

    best: list[Match]
    """The n-best list: distinct strings, the cheapest first."""
    cost: float
    """The negative log probability of all paths found, listed or not; infinite if there are none."""
    complete: bool
    """False if the search stopped at its limit of work."""


class _Memory(threading.local):
    def __init__(self) -> None:
        self.arrays = (*Space.of(CELLS), *Pool.of(CELLS // 2))


_memory = _Memory()


class Composer:
    """Finds the n best strings of lattice ∘ error model ∘ constraint, by A* search over their lazy composition.

    Args:
        error_model: Gives the probability of each misreading.
        constraint: Gives the acceptor, and says whether case, accents and separators count.

    Raises:
        PluginError: If the error model gives an invalid probability or rule.
    """

    def __init__(self, error_model: ErrorModel, constraint: Constraint) -> None:
        self._channel = Channel(error_model, constraint)
        self._edit_search = EditSearch(constraint.acceptor)

    def search(self, lattice: Lattice, n: int, settings: SearchSettings, ceiling: float = math.inf) -> Matches:
        """Find the best strings for a lattice.

        Args:
            lattice: The recognizer's hypotheses.
            n: The most strings to return.
            settings: The models' weights and the beams.
            ceiling: No string that costs more is returned.

        Returns:
            The n-best list, with the total probability of all paths found.
        """
        scale = settings.constraint_weight  # the kernels count in the acceptor's own costs
        edits = edits_of(lattice, self._channel, settings.hypothesis_weight / scale, settings.error_weight / scale)
        return self._edit_search.search(edits, n, settings, ceiling)


class EditSearch:
    """Finds the n best strings of any edit graph ∘ one acceptor."""

    def __init__(self, acceptor: Acceptor) -> None:
        announce(_search, "the search")
        self._acceptor = tuple(acceptor.arrays[name] for name in ("states", "arcs", "restarts"))
        self._initial = float(acceptor.arrays["initial"][0])

    def search(self, edits: Edits, n: int, settings: SearchSettings, ceiling: float) -> Matches:
        """Search as `Composer.search` does. The graph's costs are weighted already, and are overwritten."""
        scale = settings.constraint_weight
        arguments: tuple[Any, ...] = (
            *edits,
            *self._acceptor,
            *_memory.arrays,
            float(scale),
            ceiling / scale - self._initial,
            settings.beam / scale,
            settings.width / scale,
            settings.ngram_width / scale,
            settings.active,
            max(n, 1),
        )
        outcome, chars, scores, least, mass = _search(*arguments)
        if not 0 < mass < math.inf:
            return Matches([], math.inf, outcome == DONE and not mass)
        least = (least + self._initial) * scale
        text = chars.tobytes().decode("utf-32-le", "surrogatepass")
        best, start = [], 0
        for length, slack, own in scores.tolist():
            stop = start + int(length)
            best.append(Match(text[start:stop], least + slack * scale, min(own / mass, 1.0)))
            start = stop
        return Matches(best, least - math.log(mass), outcome == DONE)


@kernel
def _search(
    heads: Array,
    edges: Array,
    places: Array,
    states: Array,
    arcs: Array,
    restarts: Array,
    cells: Array,
    links: Array,
    heap: Array,
    buckets: Array,
    prefixes: Array,
    members: Array,
    scale: float,
    ceiling: float,
    beam: float,
    width: float,
    ngram_width: float,
    active: int,
    wanted: int,
) -> tuple[int, Array, Array, float, float]:
    """Run every stage of one search. The arguments are flat because numba unboxes tuples slowly."""
    nothing = np.empty(0, np.int32), np.empty((0, 3))
    length = places[-1] + 1
    pushed = push_edits(heads, edges)
    if pushed == np.inf:
        return DONE, nothing[0], nothing[1], np.inf, 0.0
    nodes = measure_nodes(heads, edges, places, restarts)
    measure_cuts(heads, edges, nodes)
    offers = measure_offers(heads, edges, nodes)

    # A narrow pass finds some path. Its cost spares the full pass from queueing what it would never expand.
    space = Space(cells, links, heap, buckets)
    widths = np.array([min(width, FIRST_PASS_WIDTHS[0]), min(ngram_width, FIRST_PASS_WIDTHS[1])])
    limit = min(ceiling - pushed, 1e30)  # so that an impossible step is always over it
    beams = np.zeros((length, 2), PLACE)
    beams["least"][:] = np.inf
    most = max(min(active, len(cells) // (8 * length)), 1)
    graph = Graph(states, arcs, heads, edges, offers, nodes, beams, widths, np.empty(heads.shape[1], np.int64))
    first_cost = explore(space, graph, limit, 0.0, min(most, FIRST_PASS_CELLS))[0]
    widths[0], widths[1] = width, ngram_width
    best, latest, count, full = explore(space, graph, min(limit, first_cost + beam + 1e-4), beam, most)
    outcome = FULL if full else DONE
    if best == np.inf:
        return outcome, nothing[0], nothing[1], np.inf, 0.0
    least = push_links(space, latest, count)
    mass = total_mass(space, latest, count, scale)
    chars, scores = best_strings(space, Pool(prefixes, members), count, wanted, beam, scale)
    return outcome, chars, scores, least + pushed, mass
