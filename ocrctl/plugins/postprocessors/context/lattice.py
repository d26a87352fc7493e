"""The lattice of a text: an edge for each thing that each span may stand for."""

import math
from dataclasses import dataclass

import numpy as np

from ocrctl.plugins.postprocessors.context.collection import Collection, lexis_trie
from ocrctl.plugins.postprocessors.context.finder import CAPITALS, SMALL, TITLE
from ocrctl.plugins.postprocessors.context.layout import FIXED, HYPHENATED, PLAIN, WIDENED, Layout
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.tally import trust
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.tune import T
from ocrctl.plugins.postprocessors.context.vocabulary import GARBLED, NAME, UNKNOWN

AS_READ, CHANGED, LOST = range(3)  # what an edge says of its span; a lost word is wrong, but past mending
EDGE = np.dtype(
    [
        *((name, "i4") for name in ("span", "says", "first", "second")),
        ("head", "i4"),  # its first word or that word's class, for the bigram before it
        ("tail", "i4"),
        ("words", "f4"),  # the cost of its words, out of context
        ("case", "f4"),
        ("channel", "f4"),
        ("edits", "f4"),
    ]
)


@dataclass
class WordLattice:
    layout: Layout
    table: Array
    """A `READING` for each of the layout's."""
    edges: Array
    """In the order of their spans."""
    own_words: list[str]
    """The words that only this text has. Their numbers follow the collection's."""
    trusted: Array


def build_lattice(layout: Layout, collection: Collection, names: bool = True) -> WordLattice:
    """With `names`, unlisted words of the text and of the collection are candidates too."""
    spans, reads, vocabulary = layout.spans, layout.reads, collection.vocabulary
    table = collection.finder.describe(reads, layout.parts)
    counts = np.bincount(spans["read"][np.isin(spans["kind"], (PLAIN, HYPHENATED))], minlength=len(reads))
    trusted = trust(reads, table, counts, vocabulary)
    ids, own_words = collection.numbers(reads, table["word"])
    usage = Usage(collection, ids, counts * trusted, len(own_words), float(counts.sum()))

    found = table["candidates"]
    if names:
        found = np.concatenate([found, *_names(layout, table, ids, usage, collection)], axis=1)
    rows = np.concatenate([_as_read(table, ids, trusted, usage), _lost(table), _changed(table, ids, found, usage)], axis=1)

    free = np.flatnonzero(spans["kind"] != FIXED)
    usable = np.isfinite(rows["words"])
    elided = np.take(vocabulary.arrays["elided"], rows["tail"])
    usable[:, 2:] &= elided[:, 2:] == np.array([read[-1] == "'" for read in reads], bool)[:, None]
    for read, words in layout.parts.items():
        pass
    several = np.array([read in layout.parts for read in reads], bool)
    usable[several, 1] = False
    usable[several, 0] &= counts[several] > 0
    rows["words"][several, 0] = -np.log(usage.local(ids[several], trusted[several]) + 1e-40)
    usable[several, 0] &= rows["words"][several, 0] < 30
    rows["head"][several, 0] = rows["tail"][several, 0] = GARBLED
    rough = np.where(usable, rows["words"] + rows["channel"], math.inf)
    usable[:, 2:] &= rough[:, 2:] < rough.min(1, keepdims=True, initial=math.inf) + T.prune

    place, column = np.nonzero(usable[spans["read"][free]])
    edges = rows[spans["read"][free[place]], column]
    edges["span"] = free[place]
    edges["case"] *= ~(spans["opens"][edges["span"]] & (table["shape"][spans["read"][edges["span"]]] == TITLE))
    plain = np.zeros(len(spans) + 1, int)
    plain[spans["source"][spans["kind"] == PLAIN]] = ids[spans["read"][spans["kind"] == PLAIN]]
    of = spans[edges["span"]]
    edges = edges[(of["kind"] != WIDENED) | (edges["first"] != plain[of["source"]])]

    fixed = np.zeros(len(spans) - len(free), EDGE)
    fixed["span"] = np.flatnonzero(spans["kind"] == FIXED)
    fixed["first"] = fixed["head"] = fixed["tail"] = spans["read"][fixed["span"]]
    fixed["second"] = NONE
    edges = np.concatenate([edges, fixed])
    return WordLattice(layout, table, edges[np.argsort(edges["span"], kind="stable")], own_words, trusted)


class Usage:
    """The probability of a word in one text: a mix of the vocabulary's, the collection's and the text's own counts."""

    def __init__(self, collection: Collection, ids: Array, counts: Array, own: int, total: float) -> None:
        self.collection = collection
        self._ids, places = np.unique(np.append(ids, len(collection.counts) + own), return_inverse=True)
        self._counts = np.bincount(places, np.append(counts, 0))
        self._share = T.doc / (total + T.doc_k)

    def in_text(self, ids: Array) -> Array:
        place = np.searchsorted(self._ids, ids)
        return np.where(self._ids[place] == ids, self._counts[place], 0)

    def local(self, ids: Array, less: Array | float = 0.0) -> Array:
        """What the text and the collection give, with `less` sightings in each."""
        collection = self.collection
        there = np.take(collection.counts, ids, mode="clip") * (ids < len(collection.counts))
        less_there = np.take(collection.trusted, ids, mode="clip") * (np.asarray(less) > 0)
        return np.asarray(self._share * np.maximum(self.in_text(ids) - less, 0) + collection.share * np.maximum(there - less_there, 0))

    def listed(self, ids: Array) -> Array:
        chances = self.collection.vocabulary.chances
        return np.asarray(np.take(chances, ids, mode="clip") * (ids < len(chances)) * self.collection.rest)


def _case(shapes: Array, chances: Array) -> Array:
    """What it costs that a word has, or lacks, a capital inside a sentence. The rarer, the likelier it is a name."""
    capital = np.interp(np.log10(chances + 1e-12), [-7.5, -6, -5, -4, -2.5], [T.c0, T.c1, T.c2, T.c3, T.c4])
    return np.asarray(-np.log(np.where(shapes == SMALL, 1 - capital, np.where(shapes == TITLE, capital, capital**T.ccap))))


def _as_read(table: Array, ids: Array, trusted: Array, usage: Usage) -> Array:
    rows = np.zeros(len(table), EDGE)
    small = table["shape"] == SMALL
    listed = usage.listed(ids)
    unlisted = np.exp(-(np.where(small, T.unk, T.name) + T.spell * table["spelling"].astype(float)))
    unlisted *= np.where(table["word"] == NONE, 1, np.exp(-T.short * np.maximum(5 - table["length"], 0)))
    rows["says"], rows["first"], rows["second"] = AS_READ, ids, NONE
    rows["head"] = rows["tail"] = np.where(listed > T.cls * unlisted, table["word"], np.where(small, UNKNOWN, NAME))
    rows["words"] = -np.log(listed + usage.local(ids, trusted + 1e-9) + unlisted + 1e-300) + T.mixed * table["mixed"]
    rows["case"] = _case(table["shape"], listed)
    return rows[:, None]


def _lost(table: Array) -> Array:
    rows = np.zeros(len(table), EDGE)
    rows["says"], rows["second"], rows["words"], rows["edits"] = LOST, NONE, table["garbled"] + T.lost, 1
    rows["case"] = np.where(table["shape"] == SMALL, 0.3, 1.0)
    return rows[:, None]


def _changed(table: Array, ids: Array, found: Array, usage: Usage) -> Array:
    rows = np.zeros(found.shape, EDGE)
    rows["words"] = math.inf
    real = np.isfinite(found["total"]) & ((found["first"] != ids[:, None]) | (found["second"] != NONE))
    place, found = np.nonzero(real)[0], found[real]
    first, second, vocabulary = found["first"], found["second"], usage.collection.vocabulary
    shapes, two, listed = table["shape"][place], second != NONE, usage.listed(first)
    new = np.zeros(len(found), EDGE)
    new["says"], new["first"], new["second"] = CHANGED, first, second
    new["channel"], new["edits"] = found["channel"], found["edits"]
    new["head"] = np.where(first < len(vocabulary), first, np.where(shapes == SMALL, UNKNOWN, NAME))
    new["tail"] = np.where(two, second, new["head"])
    chances = (listed + usage.local(first)) * np.where(two, usage.listed(second) + usage.local(second), 1)
    new["words"] = -np.log(chances + 1e-300) + T.split * two + T.rare * np.maximum(-np.log(listed + usage.local(first)+1e-300) - 13, 0)
    same = np.take(vocabulary.arrays["initials"], first, mode="clip") == table["initial"][place]
    case = _case(shapes, listed)
    new["case"] = np.where(same | (shapes == CAPITALS), case, np.minimum(case, T.casecap))
    rows[real] = new
    return rows


def _names(layout: Layout, table: Array, ids: Array, usage: Usage, collection: Collection) -> list[Array]:
    """Candidates among the rare words of the text and of the collection, which the first search may have missed."""
    reads = layout.reads
    best = np.minimum(table["own"], table["candidates"]["total"][:, 0])
    asked = np.flatnonzero(best > T.ask)
    distinct, places = np.unique(ids, return_index=True)
    own = (usage.in_text(distinct) > 0.4) & (usage.listed(distinct) < 1e-6)
    words = [reads[place].lower() for place in places[own]]
    tries = [lexis_trie(words, distinct[own], usage.local(distinct[own]), collection.vocabulary), collection.trie]
    rows, before = [], table["candidates"]
    for trie in tries:
        found = np.zeros((len(reads), 3), before.dtype)
        found["total"] = math.inf
        found[asked] = collection.finder.candidates([reads[place] for place in asked], table["shape"][asked], best[asked] + 3, trie)[:, :3]
        again = (found["first"][:, :, None] == before["first"][:, None, :]) & (before["second"] == NONE)[:, None, :] & np.isfinite(before["total"])[:, None, :]
        found["total"][again.any(2)] = math.inf
        rows.append(found)
        before = np.concatenate([before, found], axis=1)
    return rows
