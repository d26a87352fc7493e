import itertools
import math

import pytest

from ocrctl import AcceptorBuilder, Composer, Constraint, Lattice, ProfileError, SearchSettings
from ocrctl.core.wfst.search import composer


class Table:
    def __init__(self, chances):
        self.chances = chances

    def probability(self, read, written):
        return self.chances.get((read, written), 0.0)

    def rules(self):
        return ()


def acceptor(add, *arguments):
    builder = AcceptorBuilder()
    end = builder.state()
    builder.final(end)
    getattr(builder, add)(0, end, *arguments)
    return builder.build()


THESIS_ERRORS = Table({("a", "c"): 0.1, ("a", "a"): 0.7, ("t", "t"): 0.7, ("a", "o"): 0.2, ("", "g"): 0.1})
THESIS_READING = Lattice.from_slots([[("a", 1)], [("a", 0.6), ("o", 0.4)], [("t", 0.8), ("d", 0.2)]])


def test_the_thesis_example_gives_cat_and_then_goat():
    """Navarro Cerdán 2015, tables 3.1 and 3.2."""
    animals = Constraint(acceptor("values", dict.fromkeys(["cat", "cow", "bat", "goat"], 1)))
    cat, goat = Composer(THESIS_ERRORS, animals).search(THESIS_READING, 5, SearchSettings()).best
    assert (cat.string, goat.string) == ("cat", "goat")
    assert math.exp(-cat.cost) == pytest.approx(0.00588, rel=1e-5)
    assert math.exp(-goat.cost) == pytest.approx(0.025 * 0.2 * 0.42 * 0.56, rel=1e-5)
    assert cat.share == pytest.approx(5 / 6, rel=1e-5)


def test_a_ceiling_leaves_out_dearer_strings():
    animals = Composer(THESIS_ERRORS, Constraint(acceptor("values", dict.fromkeys(["cat", "goat"], 1))))
    assert [match.string for match in animals.search(THESIS_READING, 5, SearchSettings(), ceiling=5).best] == ["cat"]
    assert animals.search(THESIS_READING, 5, SearchSettings(), ceiling=4) == ([], math.inf, True)


def test_a_list_weighs_its_values_by_count():
    names = acceptor("values", {"ab": 3, "a": 1, "A[1]\\": 4})
    assert [math.exp(-names.cost(name)) for name in ("ab", "a", "A[1]\\", "b")] == pytest.approx([3 / 8, 1 / 8, 0.5, 0])


@pytest.mark.parametrize("order", [1, 2, 3])
def test_an_ngram_is_a_distribution_over_all_strings(order):
    model = acceptor("ngram", {"ab": 3, "b": 2, "": 90, "aab": 1}, order)
    strings = ("".join(chars) for length in range(6) for chars in itertools.product("abwxyz", repeat=length))
    assert 0.98 < sum(math.exp(-model.cost(string)) for string in strings) < 1.00001


def test_an_ngram_is_smoothed_as_witten_and_bell_do():
    model = acceptor("ngram", {"a": 1, "ab": 1}, 2)
    alone = {char: (count + 18 / 4) / (5 + 18) for char, count in {"a": 2, "b": 1, "$": 2}.items()}
    expected = (0 + 6 * alone["b"]) / (2 + 6) * (0 + 6 * alone["a"]) / (1 + 6) * (1 + 12 * alone["$"]) / (2 + 12)
    assert math.exp(-model.cost("ba")) == pytest.approx(expected, rel=1e-5)


def test_a_negative_cycle_and_an_empty_language_are_refused():
    builder = AcceptorBuilder()
    with pytest.raises(ProfileError, match="accepts nothing"):
        builder.build()
    builder.final(0)
    builder.arc(0, 0, "a", -1)
    with pytest.raises(ProfileError, match="negative"):
        builder.build()


def test_a_search_that_runs_out_of_space_says_so_and_spoils_no_other(forms, monkeypatch):
    from ocrctl.core.wfst.search.explore import Space

    usual = composer._memory.arrays
    tiny = Space.of(40)
    monkeypatch.setattr(composer._memory, "arrays", (*tiny[:3], *usual[3:]))
    result = forms.correct("surname", "WXLLQAMSZN")
    assert (result.status, result.reason) == ("review", "the search reached its limit of work")
    monkeypatch.undo()
    assert forms.correct("surname", "W1LLIAMS").value == "WILLIAMS"


@pytest.mark.parametrize("field", ["surname", "name", "date", "amount", "email", "iban", "mrz", "digits"])
@pytest.mark.parametrize("junk", ["#x%7q@", "qz9#k w" * 140])
def test_a_hopeless_field_goes_to_review(forms, field, junk):
    assert forms.correct(field, junk).status == "review"
