"""Build the word lattice of a text, with an edge for each hypothesis about each span."""

import math
from dataclasses import dataclass

import numpy as np

from ocrctl.plugins.postprocessors.context.collection import RARE, Collection, Usage
from ocrctl.plugins.postprocessors.context.finder import CAPITALS, SMALL, TITLE, UNLISTED
from ocrctl.plugins.postprocessors.context.hints import Hints
from ocrctl.plugins.postprocessors.context.layout import FIXED, PLAIN, Layout
from ocrctl.plugins.postprocessors.context.search import CANDIDATE, NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.trust import trust
from ocrctl.plugins.postprocessors.context.vocabulary import GARBLED, NAME, UNKNOWN

AS_READ, CHANGED, LOST, STRAY = range(4)
"""What an edge says of its span. A lost word is wrong, but has no candidate; a stray one is a mark in the margin."""

EDGE = np.dtype(
    [
        *((name, "i4") for name in ("span", "says", "first", "second")),
        ("head", "i4"),  # its first word or that word's class, for the bigram before it
        ("tail", "i4"),
        ("words", "f4"),  # the cost of its words, out of context
        ("listed", "f4"),  # that of its first word in the lists alone
        ("case", "f4"),
        ("channel", "f4"),
        ("edits", "f4"),
    ]
)
UNLISTED_COST = 20.0  # `listed`, for a word that is in no list
BEAM = 10.0  # how much more than a span's best edge another may cost, out of context
ASK_NAMES = 12.0  # a reading that costs more, and has no cheaper candidate, is sought among the local rare words
LEAD = 0.5  # the trusted occurrences by which such a word must outnumber the reading
STROKES = frozenset("Iiljtf")  # what a column's rule is read as
CAPITALISED = ([-7.5, -6, -5, -4, -2.5], [0.7, 0.5, 0.25, 0.12, 0.03])  # by a word's log frequency, inside a sentence
PLURAL = 0.02  # the least frequency of a word with an s, as a share of that without
VOWELS = [*map(ord, "aeiouyhàâäéèêëíîïóôöúùûœæ")]  # what may follow an elided word
OTHER_INITIAL = 1.5  # the most that case costs when the first letter itself was misread


@dataclass(frozen=True)
class WordLattice:
    layout: Layout
    table: Array
    """A `READING` for each of the layout's."""
    trusted: Array
    """For each of those, the share of its occurrences that seem right, whatever their context."""
    edges: Array
    """In the order of their spans."""
    own_words: list[str]
    """The words that only this text has. Their numbers follow the collection's."""
    adapted: bool
    """Whether the collection's counts include this text."""
    doubts: Array | None
    """As in `Hints`."""


def build_lattice(
    layout: Layout, collection: Collection, hints: Hints | None = None, *, adapted: bool = False, names: bool = True
) -> WordLattice:
    """Build a text's lattice. With `names`, unlisted words of the text and of the collection are candidates too."""
    spans, reads, counts = layout.spans, layout.reads, layout.counts()
    table = collection.finder.describe(reads, layout.parts)
    trusted = trust(table, counts, collection.vocabulary)
    ids, own_words = collection.numbers(reads, table["word"])
    usage = Usage(collection, ids, counts * trusted, float(counts.sum()), adapted)

    found = table["candidates"]
    if names:
        found = np.concatenate([found, *_names(layout, table, ids, usage)], axis=1)
    several = np.array([read in layout.parts for read in reads], bool)
    kept = _as_read(table, ids, trusted, several, usage)
    rows = np.column_stack([kept, _lost(table, several), _changed(table, ids, found, usage)])
    rough = rows["words"] + rows["channel"]
    usable = np.isfinite(rough)
    usable[:, 2:] &= rough[:, 2:] < rough.min(1, keepdims=True) + BEAM

    free = np.flatnonzero(spans["kind"] != FIXED)
    place, column = np.nonzero(usable[spans["read"][free]])
    edges = rows[spans["read"][free[place]], column]
    edges["span"] = free[place]
    if hints and len(hints.rivals):
        own = spans["read"][hints.places]
        rivals = _changed(table[own], ids[own], hints.rivals[:, None], usage)[:, 0]
        rivals["span"] = hints.places
        edges = np.concatenate([edges, rivals[np.isfinite(rivals["words"])]])

    of = spans[edges["span"]]
    edges["case"] *= ~(of["opens"] & (table["shape"][of["read"]] == TITLE))
    plain, word_at = spans[spans["kind"] == PLAIN], np.zeros(len(spans) + 1, int)
    word_at[plain["source"]] = ids[plain["read"]]
    left, right, first, second = word_at[of["source"]], word_at[of["target"] - 1], edges["first"], edges["second"]
    only_drops = np.where(second == NONE, (first == left) | (first == right), (first == left) & (second == right))
    only_drops &= (of["kind"] != PLAIN) & (edges["says"] == CHANGED)  # a word, or the signs between two
    edges = np.concatenate([edges[~only_drops], _fixed(spans), _stray(layout)])
    edges = edges[np.argsort(edges["span"], kind="stable")]
    return WordLattice(layout, table, trusted, edges, own_words, adapted, hints.doubts if hints else None)


def _edges(count: int | tuple[int, ...], says: int) -> Array:
    edges = np.zeros(count, EDGE)
    edges["says"], edges["second"] = says, NONE
    return edges


def _fixed(spans: Array) -> Array:
    places = np.flatnonzero(spans["kind"] == FIXED)
    edges = _edges(len(places), AS_READ)
    edges["span"] = places
    edges["first"] = edges["head"] = edges["tail"] = spans["read"][places]
    return edges


def _stray(layout: Layout) -> Array:
    spans, is_stroke = layout.spans, np.array([read in STROKES for read in layout.reads], bool)
    places = np.flatnonzero((spans["kind"] == PLAIN) & spans["edge"])
    places = places[is_stroke[spans["read"][places]]]
    edges = _edges(len(places), STRAY)
    edges["span"] = places
    return edges


def _case(shapes: Array, chances: Array) -> Array:
    """Return the cost of a word's capitalisation inside a sentence. The rarer the word, the likelier it is a name."""
    capital = np.interp(np.log10(chances + 1e-12), *CAPITALISED)
    return np.asarray(-np.log(np.choose(shapes, [1 - capital, capital, np.sqrt(capital)])))


def _as_read(table: Array, ids: Array, trusted: Array, several: Array, usage: Usage) -> Array:
    """Return the edges that keep each reading. `several` words count as one only if they recur, like a compound."""
    edges, listed, local = _edges(len(table), AS_READ), usage.listed(ids), usage.local(ids, trusted)
    unlisted = np.exp(-UNLISTED - table["spelling"].astype(float)) * ~several
    unlisted *= np.where(table["word"] == NONE, 1, np.exp(-np.maximum(5 - table["length"], 0)))
    unlisted += PLURAL * usage.listed(table["singular"]) * (table["singular"] != NONE)
    unknown = np.where(several, GARBLED, np.where(table["shape"] == SMALL, UNKNOWN, NAME))
    edges["first"] = ids
    edges["head"] = edges["tail"] = np.where(listed > unlisted, table["word"], unknown)
    edges["words"] = np.where(several & (local < 1e-12), math.inf, -np.log(listed + local + unlisted + 1e-300))
    edges["listed"], edges["case"] = _listed_cost(listed), _case(table["shape"], listed)
    return edges


def _lost(table: Array, several: Array) -> Array:
    edges = _edges(len(table), LOST)
    edges["words"] = np.where(several, math.inf, table["garbled"] + UNLISTED)
    return edges


def _changed(table: Array, ids: Array, found: Array, usage: Usage) -> Array:
    """Return an edge for each candidate of each reading. Padding, and candidates that change nothing, cost infinity."""
    vocabulary = usage.collection.vocabulary
    rows = _edges(found.shape, CHANGED)
    rows["words"] = math.inf
    last = np.where(found["second"] == NONE, found["first"], found["second"])
    real = np.isfinite(found["total"]) & ((found["first"] != ids[:, None]) | (found["second"] != NONE))
    real &= (vocabulary.arrays["elided"].take(last, mode="clip") & (last < len(vocabulary))) == table["elided"][:, None]
    elides = (found["second"] != NONE) & vocabulary.arrays["elided"].take(found["first"], mode="clip")
    if elides.any():
        real[elides] &= np.isin(vocabulary.arrays["initials"][found["second"][elides]], VOWELS)
    place, found = np.nonzero(real)[0], found[real]
    first, second = found["first"], found["second"]
    shapes, two, listed = table["shape"][place], second != NONE, usage.listed(first)

    edges = _edges(len(found), CHANGED)
    edges["first"], edges["second"], edges["channel"], edges["edits"] = first, second, found["channel"], found["edits"]
    edges["head"] = np.where(first < len(vocabulary), first, np.where(shapes == SMALL, UNKNOWN, NAME))
    edges["tail"] = np.where(two, second, edges["head"])
    chances = (listed + usage.local(first)) * np.where(two, usage.listed(second) + usage.local(second), 1)
    edges["words"], edges["listed"] = -np.log(chances + 1e-300), _listed_cost(listed)
    same = vocabulary.arrays["initials"].take(first, mode="clip") == table["initial"][place]
    case = _case(shapes, listed)
    edges["case"] = np.where(same | (shapes == CAPITALS), case, np.minimum(case, OTHER_INITIAL))
    rows[real] = edges
    return rows


def _listed_cost(chances: Array) -> Array:
    return np.asarray(-np.log(chances + math.exp(-UNLISTED_COST)))


def _names(layout: Layout, table: Array, ids: Array, usage: Usage) -> list[Array]:
    """Return candidates among the rare words of the text and the collection, which the first search may have missed.

    Of two spellings only the better attested is a candidate for the other, or they would change places.
    """
    reads, collection = layout.reads, usage.collection
    best = np.minimum(table["own"], table["candidates"]["total"][:, 0])
    asked = np.flatnonzero(best > ASK_NAMES)
    sought = [reads[place] for place in asked]
    distinct, places = np.unique(ids, return_index=True)
    own = (usage.in_text(distinct) > 0.4) & (usage.listed(distinct) < RARE)
    words = [reads[place].lower() for place in places[own]]
    rows, before = [], table["candidates"]
    for trie in collection.trie_of(words, distinct[own], usage.local(distinct[own])), collection.trie:
        found = np.zeros((len(reads), 3), CANDIDATE)
        found["total"] = math.inf
        found[asked] = collection.finder.candidates(sought, table["shape"][asked], best[asked] + 3, trie)[:, :3]
        single = np.where((before["second"] == NONE) & np.isfinite(before["total"]), before["first"], NONE)
        again = (found["first"][:, :, None] == single[:, None, :]).any(2)
        found["total"][again | (usage.occurrences(found["first"]) < usage.occurrences(ids)[:, None] + LEAD)] = math.inf
        rows.append(found)
        before = np.concatenate([before, found], axis=1)
    return rows
