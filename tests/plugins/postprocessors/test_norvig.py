import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl.plugins.postprocessors.norvig.index import Index, Tier, case_of

WORDS = "the:90 house:9 she:9 said:9 government:5 modern:3 ley:2 leo:8 lee:1 canción:2 well:9 sanchez:1 sandwich:9 a:50"


@pytest.fixture
def text(write):
    """Corrects running text against a small list."""
    words = write("words.csv", "value,count\n" + WORDS.replace(" ", "\n").replace(":", ","))

    def correct(read, constraint=None, **options):
        keys = {
            "fields.text.constraint": constraint or {"use": "words", "general": False, "path": words},
            "fields.text.error_model": "uniform",
            "fields.text.postprocessors": [{"use": "norvig", **options}],
        }
        return ocrctl.load_profile("text", keys).correct("text", read)

    return correct


@pytest.fixture
def field(write):
    """Corrects a short field against a small list."""
    path = write("list.csv", "value,count\nGARCIA,3\nGARZIA,1\nOBRIEN,2\nJOSE,5\nNEW YORK,1\n")
    keys = {"constraint": {"use": "lexicon", "path": path}, "postprocessors": ["norvig"]}
    profile = ocrctl.load_profile("forms", {"fields.surname": keys})
    return lambda read: profile.correct("surname", read)


@pytest.mark.parametrize(
    ("read", "right"),
    [
        ('"Tbe  HOUSF," she said.', '"The  HOUSE," she said.'),
        ("the gov&rnment said", "the government said"),
        ("a rnodern govern-\r\nrnent", "a modern govern-\r\nment"),
        ("Ref2. kt7731-B 24/7 example.org/tbe_b $1,204.50", "Ref2. kt7731-B 24/7 example.org/tbe_b $1,204.50"),
        ("the house's cancion", "the house's canción"),
        (unicodedata.normalize("NFD", "canción canclón"), unicodedata.normalize("NFD", "canción canción")),
    ],
)
def test_only_unknown_words_change(text, read, right):
    assert text(read).value == right


def test_a_swap_within_a_class_beats_a_more_frequent_edit(text):
    assert text("Lev").value == "Ley"
    assert text("Lev", classes=[]).value == "Leo"
    assert text("Lev", classes=["ve"]).value == "Lee"


def test_spanish_has_the_classes_of_the_thesis(text):
    assert (text("lec").value, text("lec", language="es").value) == ("leo", "lee")


def test_a_word_may_change_only_so_much(text):
    assert text("hxxse sxx te").value == "house sxx te"
    assert text("hxxse hxuse", max_distance=1).value == "hxxse house"
    assert text("hxxse gxxernment", max_change="30%").value == "hxxse government"
    assert text("te", min_length=2).value == "the"


def test_a_capitalised_word_beside_a_name_is_corrected_against_names(text, write):
    names = write("names.txt", "José María\nSandwick\n")
    assert text("Jose Sandwicb, a Sandwicb", names=names).value == "Jose Sandwick, a Sandwich"
    assert text("HOUSF MARÍA sandwicb", names=names).value == "HOUSF MARÍA sandwich"


def test_confidence_falls_with_the_tier_and_with_rivals(text):
    swap, edit, shared = (change.confidence for change in text("hcuse hxuse lex").changes)
    assert 1 > swap > edit > shared > 0


@pytest.mark.parametrize(
    ("read", "right"),
    [
        ("GARC1A", "GARCIA"),
        ("O'Brlen", "O'Brien"),
        ("J0SÉ", "JOSÉ"),
        ("josé garcla", "josé garcia"),
        ("NEWY0RK", "NEW YORK"),
        ("NFW YORK", "NEW YORK"),
    ],
)
def test_a_field_keeps_its_spelling(field, read, right):
    assert field(read).value == right


def test_a_field_has_rivals_or_a_doubt(field):
    assert [value for value, _ in field("GARXIA").alternatives] == ["GARZIA"]
    assert field("GARCIA").status == "accepted"
    for read in ("OYELARAN", "1234", "??"):
        assert (field(read).value, field(read).reason) == (read, "no entry of the list is near")


def test_mistakes_are_named(text):
    with pytest.raises(ocrctl.ProfileError, match="'l' is in 2 classes"):
        text("a", classes=["il", "l1"])
    assert "needs a constraint with a list" in text("a", constraint="any").reason


CLASSES = ["ab1", "cAC"]


def swaps(word):
    return {word[:at] + new + word[at + 1 :] for at in range(len(word)) for c in CLASSES if word[at] in c for new in c}


def edits(word):
    cuts = [(word[:at], word[at:]) for at in range(len(word) + 1)]
    return {start + new + rest[gone:] for start, rest in cuts for new in ["", *"abcé1i"] for gone in (0, 1)}


@given(st.sets(st.text("abcéi", min_size=1, max_size=5), max_size=30), st.text("abcéi1ABC", min_size=1, max_size=5))
def test_the_index_finds_what_listing_every_edit_finds(entries, read):
    entries -= {read.lower()}
    cased = {case_of(read)(entry): entry for entry in entries}
    listed = {
        Tier.SWAP: {cased[each] for each in swaps(read) & cased.keys()},
        Tier.EDIT: edits(read.lower()) & entries,
        Tier.TWO_SWAPS: {cased[each] for once in swaps(read) for each in swaps(once) & cased.keys()},
        Tier.TWO_EDITS: {each for once in edits(read.lower()) for each in edits(once) & entries},
    }
    found = Index(entries, CLASSES).nearest(read, read.lower(), 2)
    assert (found and (found[0], set(found[1]))) == next((each for each in listed.items() if each[1]), None)
