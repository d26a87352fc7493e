"""The contracts of hypothesis builders, error models, constraints and postprocessors."""

import math
import string
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ocrctl.core.base.errors import BreachError
from ocrctl.core.contracts.lattice import NOTHING, Lattice
from ocrctl.core.contracts.passages import Change, LearningReviser, Passage, Reviser, Word
from ocrctl.core.contracts.protocols import Candidate, GlyphScores
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.correction.field import Field
from ocrctl.core.correction.joint.table import Table
from ocrctl.core.correction.text.corrector import checked_changes
from ocrctl.core.io.tables import open_text
from ocrctl.core.wfst.constraint import Constraint
from ocrctl.core.wfst.search.composer import Composer, SearchSettings
from ocrctl.testing.cases import SLACK, Case, Fixture, require, require_probability, require_type, shown
from ocrctl.testing.images import printed

SLOTS = [[("T", 0.6), ("I", 0.4)], [("X", 0.7), ("K", 0.2), ("", 0.1)], [("rn", 0.5), ("m", 0.5)]]
CHARACTERS = ["", *"AO0Il1am .-ñÉ山😀"]
MOST_IN_ALL = 1.1  # a model that spreads its errors over fewer characters may pass 1 a little
PASSAGES = (
    "Tbe com mittee rnet at the end ot the day.",
    "the govern-\nrnent said\r\n\r\nRef. kt7731-B, $1,204.50 ^^~~\n",
    "JOSE\u0301 İß ﬁ 山田 😀\t",
    "a",
    "-" * 200,
)


class _Zeros:
    """A classifier of glyphs that takes each crop for a 0 or an O."""

    classes = "0", "O"

    def __call__(self, crops: Sequence[Any], /) -> GlyphScores:
        count = len(crops)
        chances = np.tile(np.array([0.7, 0.3], np.float32), (count, 1))
        return GlyphScores(chances, np.full(count, 0.9, np.float32), np.zeros(count, bool))


def hypothesis_builder(fixture: Fixture) -> Iterator[Case]:
    def run(reading: Reading, built: Any) -> object:
        if (lattice := built(reading)) is None:
            return None
        require_type(lattice, Lattice, "a Lattice or None")
        arcs = lattice.arcs.tolist()
        try:
            again = Lattice.from_arcs(
                (arc[0], arc[1], "" if arc[2] == NOTHING else chr(arc[2]), arc[3]) for arc in arcs
            )
        except ValueError as error:
            raise BreachError(str(error)) from None
        require(all(one[0] <= other[0] for one, other in pairwise(arcs)), "the arcs are not ordered by source")
        require(again.nodes == lattice.nodes, "'nodes' is not the number of its nodes")
        require(math.isclose(again.cost, lattice.cost, abs_tol=0.01), "'cost' is not that of the cheapest path")
        return lattice.text, arcs

    frames = np.array([[0.1, 0.8, 0.1], [1, 0, 0], [0.2, 0.1, 0.7], [0.5, 0, 0.5]])
    ink = (1 - printed("00") / 255).astype(np.float32)
    readings = [(shown(text), Reading(text), odd) for text, odd in fixture.values()]
    readings += [
        ("a reading with alternatives", Reading("TXrn", SLOTS), False),
        ("a reading with CTC frames", Reading("AB", ctc=frames, classes=["", "A", "B"]), False),
        ("a reading with ink", Reading("00", ink=ink, classifier=_Zeros()), False),
    ]
    for name, reading, odd in readings:
        yield Case("gives a sound Lattice, or None", name, partial(run, reading), odd)


def error_model(fixture: Fixture) -> Iterator[Case]:
    def chances(written: str, built: Any) -> object:
        found = {read: built.probability(read, written) for read in characters if read or written}
        for read, chance in found.items():
            require_probability(chance, f"probability({read!r}, {written!r})")
        require(not written or found[written] > 0, "it can never be read as itself")
        return found

    def total(written: str, readings: str, built: Any) -> object:
        mass = sum(built.probability(read, written) for read in ["", *readings])
        require(mass <= MOST_IN_ALL, f"the chances of its readings sum to {mass:.2f}")
        return mass

    def rules(built: Any) -> object:
        for rule in (found := list(built.rules())):
            is_rule = isinstance(rule, tuple) and len(rule) == 3 and all(isinstance(side, str) for side in rule[:2])
            require(is_rule, f"{rule!r} is not (read, written, probability)")
            require_probability(rule[2], f"the probability of {rule[:2]}")
        return found

    characters = list(dict.fromkeys([*CHARACTERS, *"".join(text for text, odd in fixture.values() if not odd)]))
    for written in characters:
        yield Case("gives a probability for any two characters", repr(written), partial(chances, written))
    for readings in string.ascii_uppercase, string.digits:
        for written in readings:
            yield Case("shares out no more than 1 for a character", repr(written), partial(total, written, readings))
    yield Case("gives sound rules", "rules()", rules)


def constraint(fixture: Fixture, first: object) -> Iterator[Case]:
    def is_built(built: Any) -> object:
        require_type(built, Constraint | Table, "a Constraint or a Table")
        require(0 <= built.outside < 1, f"'outside' is {built.outside!r}, not a chance under 1")
        arrays = built.arrays if isinstance(built, Table) else built.acceptor.arrays
        return {name: np.shape(array) for name, array in arrays.items()}

    def key(text: str, built: Constraint) -> object:
        require_type(found := built.key(text), str, "text")
        return found

    def entries(built: Constraint) -> object:
        for value, weight in (found := dict(built.entries())).items():
            require(isinstance(value, str) and 0 <= weight < math.inf, f"{value!r} has the weight {weight!r}")
        return found

    def judged(text: str, built: Constraint) -> object:
        composer = composers.get(built) or composers.setdefault(built, Composer(errors, built))
        answers = []
        for found, *_ in composer.search(Lattice.from_text(text), 5, SearchSettings(beam=12, width=20)).best:
            require_probability(rate := built.pass_rate(found), f"pass_rate({found!r})")
            if passes := built.check(found):
                require_type(value := built.spell(found, text), str, f"text from spell({found!r})")
                answers.append((value, bool(passes), rate))
        return answers

    yield Case("is a Constraint, or a Table for a group", "its options", is_built)
    if isinstance(first, Constraint):
        errors, composers = fixture.field("any").error_model, dict[Constraint, Composer]()
        listed = [(text, False) for text in list(first.entries())[:5] if isinstance(text, str)]
        yield Case("lists values with their weights", "entries()", entries)
        for text, odd in [*fixture.values(), *listed]:
            yield Case("gives a key for any text", shown(text), partial(key, text))
            yield Case("checks and spells what the search finds", shown(text), partial(judged, text), odd)


def postprocessor(fixture: Fixture, first: object) -> Iterator[Case]:
    if callable(first) or not isinstance(first, Reviser):
        field, rule = fixture.field("state"), "gives sound candidates, the best first"
        for text, odd in fixture.values():
            if text.strip():  # a blank field has no candidates
                given = Lattice.from_text(text), [Candidate(text, 0.6)]
                yield Case(rule, shown(text), partial(_candidates, *given, field), odd)
        lattice, n_best = Lattice.from_slots(SLOTS), [Candidate("TX", 0.5), Candidate("TN", 0.3), Candidate("IN", 0.1)]
        yield Case(rule, "several candidates", partial(_candidates, lattice, n_best, field))
        yield Case(rule, "no candidates", partial(_candidates, lattice, [], field))
    if isinstance(first, Reviser):
        yield from _reviser(fixture, first)


def _candidates(lattice: Lattice, earlier: list[Candidate], field: Field, built: Any) -> object:
    arcs = lattice.arcs.copy()
    require_type(found := built(lattice, list(earlier), field), Sequence, "a list")
    for each in found:
        require_type(each, Candidate, "a Candidate")
        require(isinstance(each.value, str), f"the value {each.value!r} is not a str")
        require_probability(each.confidence, f"the confidence of {each.value!r}")
        require(len(lattice.text) < 5 or lattice.text not in (each.doubt or ""), "a doubt quotes the value")
    chances = [each.confidence for each in found]
    require(sum(chances) <= 1 + SLACK, f"the confidences sum to {sum(chances):.2f}")
    require(all(one >= other - SLACK for one, other in pairwise(chances)), "the best candidate is not the first")
    require(np.array_equal(arcs, lattice.arcs), "it changed the lattice that it was given")
    return list(found)


def _reviser(fixture: Fixture, first: Reviser) -> Iterator[Case]:
    def revise(passage: Passage, built: Any) -> object:
        require_type(changes := built.revise(passage, field), Sequence, "a list")
        for change in changes:
            require_type(change, Change, "a Change")
        return checked_changes(passage.text, changes)

    def study(built: Any) -> object:
        require_type(studied := built.study(passages, field), Reviser, "a Reviser")
        return revise(passages[0], studied)

    field, texts = fixture.field("prose"), [*fixture.texts, *PASSAGES]
    for path in fixture.files:
        with open_text(path) as file:
            texts.append(file.read())
    words = [Word(0, 3, 0.9), Word(8, 13, 0.5, [("house", 0.4), ("", 0.01)])]
    passages = [*map(Passage, texts), Passage("The old horse was for sale.", words)]
    for passage in passages:
        yield Case("gives sound changes to running text", shown(passage.text), partial(revise, passage))
    if isinstance(first, LearningReviser):
        yield Case("gives a Reviser once it has studied", f"{len(passages)} passages", study)
