import math
import re
import sys
import time
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.measures import chance, takes, total_chance

from ocrctl import MissingDependencyError, ProfileError
from ocrctl.core.wfst.compiler import shipped
from ocrctl.core.wfst.compiler.rules import Source, compile_source
from ocrctl.data.grammars import regenerate
from ocrctl.plugins.constraints.pattern import Options, build

pytest.importorskip("pynini")


def pattern(regex, **options):
    return build(Options(regex=regex, **options))


ATOMS = [
    "a",
    "B",
    "1",
    "é",
    ".",
    r"\d",
    r"\D",
    r"\w",
    r"\W",
    r"\s",
    r"\S",
    r"\[",
    r"\\",
    "[a-c1]",
    "[^a]",
    r"[^\W1]",
    "",
]
REPEATS = ["?", "*", "+", "{2}", "{0,2}", "{1,2}?", "{2,}", "{0}"]
REGEXES = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.one_of(
        st.tuples(inner, inner).map("".join),
        st.tuples(inner, inner).map(lambda pair: "({}|{})".format(*pair)),
        st.tuples(inner, st.sampled_from(REPEATS)).map(lambda pair: "(?:{}){}".format(*pair)),
        inner.map("(?i:{})".format),
    ),
    max_leaves=6,
)
CHARS = "aB1b éЖ[\\\n€"
SHORT = ["".join(chars) for length in range(3) for chars in product(CHARS, repeat=length)]


@settings(derandomize=True, max_examples=120, deadline=None)
@given(REGEXES, st.lists(st.text(CHARS, min_size=3, max_size=6), max_size=10))
def test_takes_what_python_matches_and_sums_to_one(regex, longer):
    assume(len(regex) < 60)
    acceptor = compile_source(Source(regex, False)).acceptor()
    for text in SHORT + longer:
        assert math.isfinite(acceptor.cost(text)) == bool(re.fullmatch(regex, text)), text
    assert total_chance(acceptor) == pytest.approx(1, abs=1e-3)


def test_digits_are_equally_likely():
    assert chance(pattern(r"\d{3}").acceptor, "407") == pytest.approx(0.001, rel=1e-4)


@pytest.mark.parametrize(
    ("regex", "right", "wrong"),
    [
        (r"^\d+$", "12", "١٢"),
        (r"^a$|^bc\Z", "bc", "abc"),
        (r"A\[\d\]", "A[1]", "A1"),
        (r"C:\\[a-z]", "C:\\x", "C:x"),
        (r"(?x) a \  b  # a comment", "a b", "ab"),
        (r"(?a)\w+", "a_1", "é"),
        (r"{name}", "{name}", ""),
        (r"[\u4e00-\u9fff]{2}", "東京", "東a"),
        (r"\d{1,1000}", "1" * 1000, "1" * 1001),
    ],
)
def test_syntax(regex, right, wrong):
    constraint = pattern(regex)
    assert takes(constraint, right)
    assert not takes(constraint, wrong)


def test_ignoring_case_ignores_accents_too():
    constraint = pattern("[A-Z]+[^X]", ignore_case=True)
    assert takes(constraint, "José!")
    assert not takes(constraint, "abx")
    assert constraint.key("JOSÉ!") == constraint.key("jose!")


def test_punctuation_tells_values_apart_unless_told_otherwise():
    assert pattern(".+").key("a.b") != pattern(".+").key("ab")
    assert pattern(".+", separators=" ").key("a b") == "ab"
    assert pattern(".+", ignore_punctuation=True).key("a.b") == "ab"


@pytest.mark.parametrize(
    ("regex", "message"),
    [
        (r"(a)\1", "back-reference"),
        ("a(?=b)b", "look-around"),
        ("(?<!a)b", "look-around"),
        (r"\bword", "word boundary"),
        ("a^b", "anchor"),
        ("(^a)+", "anchor"),
        ("a*+", "possessive"),
        ("(ab", "not a regular expression: missing"),
        (r"[^\s\S]", "matches nothing"),
        pytest.param("a" * 10_001, "longer than 10,000", id="long"),
        ("a{1001}", "more than 1,000 times"),
        ("a{99999999999999}", "more than 1,000 times"),
        ("((a{1000}){1000}){1000}", "more than 10,000 states"),
        ("(a|b)*a(a|b){40}", "more than 10,000 states"),
        pytest.param(".?" * 2000, "optional parts", id="optional"),
        pytest.param("(" * 60 + "a" + ")" * 60, "nested", id="deep"),
        pytest.param("(" * 2000 + "a" + ")" * 2000, "nested", id="deeper"),
        (r"[\x00-\U0010ffff]", "more than 30,000 characters"),
        (r"[\u4e00-\u9fff]{100}", "more than 500,000 arcs"),
    ],
)
def test_refuses_at_once(regex, message):
    start = time.process_time()
    with pytest.raises(ProfileError, match=message):
        pattern(regex)
    assert time.process_time() - start < 3


def test_shipped_grammars_match_their_source():
    files = {path.name: path.read_text("utf-8") for path in shipped.FOLDER.glob("*.json")}
    assert files == dict(regenerate.compiled()), "run: python -m ocrctl.data.grammars.regenerate"


def test_says_how_to_get_pynini(monkeypatch):
    monkeypatch.setitem(sys.modules, "pynini", None)
    with pytest.raises(MissingDependencyError, match="conda-forge"):
        pattern("never compiled before")
