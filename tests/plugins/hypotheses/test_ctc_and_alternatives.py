import itertools
import math
from collections import defaultdict

import numpy as np
import pytest

from ocrctl import Lattice, Reading
from ocrctl.plugins.hypotheses import alternatives, best, ctc


def strings_of(lattice):
    reached = defaultdict(lambda: defaultdict(float), {0: {"": 1.0}})
    for source, target, label, cost in lattice.arcs.tolist():
        for string, chance in reached[source].items():
            reached[target][string + (chr(label) if label >= 0 else "")] += chance * math.exp(-cost)
    return dict(reached[lattice.nodes - 1])


def test_slots_may_hold_nothing_or_several_characters():
    lattice = Lattice.from_slots([[("rn", 0.6), ("m", 0.4)], [("", 0.9), (".", 0.1)]])
    assert lattice.text == "rn"
    assert strings_of(lattice) == pytest.approx({"rn": 0.54, "m": 0.36, "rn.": 0.06, "m.": 0.04})


def test_best_ignores_the_rivals_and_alternatives_keeps_the_likely_ones():
    reading = Reading("a", [[("a", 0.7), ("b", 0.29), ("c", 0.01)]])
    assert strings_of(best.build(best.Options())(reading)) == {"a": 1}
    assert strings_of(alternatives.build(alternatives.Options(floor=0.1))(reading)) == pytest.approx(
        {"a": 0.7, "b": 0.29}
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_ctc_lattice_sums_the_alignments(seed):
    chances = np.random.default_rng(seed).dirichlet([0.15] * 3, size=7)
    classes = ["", "a", "b"]
    expected = defaultdict(float)
    for path in itertools.product(range(3), repeat=7):
        expected["".join(classes[each] for each, _ in itertools.groupby(path))] += chances[range(7), path].prod()
    found = strings_of(ctc.build(ctc.Options(keep=64))(Reading("", ctc=chances, classes=classes)))
    assert {string: found.get(string, 0) for string in expected} == pytest.approx(expected, abs=0.01)


def test_a_rare_name_survives_better_in_ctc_frames_than_in_alternatives(forms):
    slots = [[(char, 1.0)] for char in "SMITH"]
    slots[2] = [("Y", 0.95), ("I", 0.05)]
    classes = ["", *"SMITHY"]
    frames = np.array([[dict(slot).get(char, 0.0) for char in classes] for slot in slots])
    assert forms.correct("surname", Reading("SMYTH", slots)).value == "SMITH"
    framed = forms.correct("surname", Reading("SMYTH", ctc=frames, classes=classes))
    chances = dict([(framed.value, framed.confidence), *framed.alternatives])
    assert chances["SMYTH"] > 0.3
