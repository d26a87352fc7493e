import math

import pytest
from pydantic import ValidationError
from support.measures import chance, takes, total_chance

from ocrctl import ProfileError
from ocrctl.plugins.constraints.grammar import Options, build

pynini = pytest.importorskip("pynini")


def grammar(**options):
    return build(Options(**options))


@pytest.fixture
def saved(tmp_path):
    def save(fst, **options):
        fst.write(str(tmp_path / "grammar.fst"))
        return grammar(path=tmp_path / "grammar.fst", **options)

    return save


@pytest.fixture
def archive(tmp_path):
    with pynini.Far(str(tmp_path / "rules.far"), "w") as far:
        far["COLOUR"] = pynini.union("red", "green")
        far["SIZE"] = pynini.union("S", "XL")
    return tmp_path / "rules.far"


def test_rules_refer_to_each_other_with_their_weights():
    constraint = grammar(rules={"code": "{depot}-{number}", "depot": {"MAD": 3, "BCN": 1}, "number": r"\d{2}"})
    assert chance(constraint.acceptor, "MAD-07") == pytest.approx(0.0075, rel=1e-4)
    assert chance(constraint.acceptor, "BCN-07") == pytest.approx(0.0025, rel=1e-4)
    assert not takes(constraint, "MAD")


def test_references_repeat_and_choose():
    constraint = grammar(rules={"list": "({word}|{number})(,{word})*", "word": ["a", "b?"], "number": "[^,ab]"})
    assert all(takes(constraint, value) for value in ["a,b,,a", "7,a", "Ж", ""])
    assert not takes(constraint, "a,7")
    assert total_chance(constraint.acceptor) == pytest.approx(1, abs=1e-3)


def test_braces_in_a_class_or_escaped_are_characters():
    assert takes(grammar(rules={"value": r"[{x}]\{x\}{x}{2}", "x": "1"}), "{{x}11")


def test_any_rule_can_be_the_value():
    assert takes(grammar(rules={"digit": r"\d", "pair": "{digit}{digit}"}, rule="pair"), "12")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"a": "{numbr}", "number": "1"}, "rule 'a': no rule named 'numbr'. Did you mean 'number'"),
        ({"a": "x{b}?", "b": "{a}"}, "a → b → a"),
        ({"a": "{b}", "b": "(x"}, "rule 'b': not a regular expression"),
        ({"a": {"x": 0}}, "above 0"),
        ({"a": []}, "no alternatives"),
        ({}, "no rules"),
        ({f"r{n}": f"{{r{n + 1}}}" for n in range(2000)} | {"r2000": "x"}, "nested"),
        ({f"r{n}": f"{{r{n + 1}}}" * 2 for n in range(40)} | {"r40": "."}, "arcs"),
    ],
)
def test_wrong_rules(rules, message):
    with pytest.raises(ProfileError, match=message):
        grammar(rules=rules)


def test_needs_rules_or_a_file():
    with pytest.raises(ValidationError, match="either 'rules' or 'path'"):
        grammar()


@pytest.mark.parametrize("token_type", ["byte", "utf8"])
def test_detects_the_labels(saved, token_type):
    values = ["León", "A[1]", "Ávila"]
    constraint = saved(pynini.union(*(pynini.accep(pynini.escape(value), token_type=token_type) for value in values)))
    assert all(takes(constraint, value) for value in values)
    assert not takes(constraint, "Leon")
    assert total_chance(constraint.acceptor) == pytest.approx(1)


def test_symbols_are_spelled_out(saved):
    table = pynini.SymbolTable()
    for symbol in ["<eps>", "New", "<space>", "York"]:
        table.add_symbol(symbol)
    fst = pynini.accep("New <space> York", token_type=table).set_output_symbols(table)
    assert chance(saved(fst, ignore_case=True).acceptor, "new york") == pytest.approx(1)


def test_a_cyclic_transducer_gives_its_output_side(saved):
    constraint = saved(pynini.union(pynini.cross("one", "1"), pynini.cross("two", "2"), pynini.cross("-", "")).plus)
    assert takes(constraint, "121")
    assert not takes(constraint, "one")
    assert total_chance(constraint.acceptor) == pytest.approx(1)


@pytest.mark.parametrize("arc_type", ["standard", "log", "log64"])
def test_weights_keep_their_ratios(saved, arc_type):
    words = [pynini.accep(word, 900 - math.log(count), arc_type) for word, count in [("yes", 3), ("no", 1)]]
    assert chance(saved(words[0] | words[1]).acceptor, "yes") == pytest.approx(0.75, rel=1e-3)


def test_a_cycle_that_gains_is_rescaled(saved):
    constraint = saved((pynini.accep("a", -1) | pynini.accep("", -1) | "b").star)
    assert takes(constraint, "aba")
    assert total_chance(constraint.acceptor) == pytest.approx(1, abs=1e-3)


def test_a_rule_of_an_archive(archive):
    assert takes(grammar(path=archive, rule="SIZE"), "XL")
    with pytest.raises(ProfileError, match="one of: COLOUR, SIZE"):
        grammar(path=archive)
    with pytest.raises(ProfileError, match="no rule named 'WEIGHT'"):
        grammar(path=archive, rule="WEIGHT")


def test_an_empty_language(saved):
    with pytest.raises(ProfileError, match="accepts nothing"):
        saved(pynini.Fst())


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: b"0 1 a a\n1\n", lambda data: data[:-9], lambda data: data[:50] + b"\x7f" * 200],
)
def test_a_damaged_file_is_refused_quietly(tmp_path, capfd, damage):
    path = tmp_path / "damaged.fst"
    path.write_bytes(damage(pynini.accep("abc").write_to_string()))
    with pytest.raises(ProfileError, match=r"damaged\.fst: it is damaged"):
        grammar(path=path)
    assert capfd.readouterr() == ("", "")
