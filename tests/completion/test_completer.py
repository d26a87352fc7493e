import runpy
from pathlib import Path

import pytest

import ocrctl

IBAN = "ES91 2100 0418 4502 0005 1332"


def values(completer, typed, n=5):
    return [each.value for each in completer.complete(typed, n)]


@pytest.fixture
def towns(write):
    path = write("towns.csv", "value,count\nMadrid,30\nMálaga,6\nManresa,1\nPeñíscola,1\nA Coruña,2\n")
    return ocrctl.load_profile("forms", {"fields.town.constraint": {"use": "lexicon", "path": path, "open": False}})


@pytest.mark.parametrize(
    ("field", "read", "typed", "best"),
    [
        ("surname", "GARC1A", "g", "GARCIA"),
        ("surname", "GARC1A", "garz", "GARZA"),
        ("surname", "XXXXXXXX", "JOHNS", "JOHNSON"),
        ("surname", None, "SMI", "SMITH"),
        ("surname", "", "SMI", "SMITH"),
        ("date", "31/O2/2020", "2", "21/02/2020"),
        ("date", None, "12/03/1984", "12/03/1984"),
        ("amount", "$1,2O4.50", "$1,3", "$1,304.50"),
        ("zip", "9O21O", "903", "90310"),
        ("email", "jon@exarnple.com", "jon@exam", "jon@example.com"),
        ("iban", None, IBAN[:-2], IBAN),
        ("state", None, "cal", "California"),
        ("text", "Dear Sir, wor1d peace", "Dear Sir, worl", "Dear Sir, world peace"),
    ],
)
def test_the_best_value_fits_the_reading_and_the_keys(forms, field, read, typed, best):
    found = forms.completer(field, read).complete(typed)
    confidences = [each.confidence for each in found]
    assert found[0].value == best
    assert confidences == sorted(confidences, reverse=True)
    assert sum(confidences) <= 1.0001


def test_before_the_first_key_it_gives_the_result(forms):
    result, (best, *_) = forms.correct("surname", "5M1TH"), forms.completer("surname", "5M1TH").complete("")
    assert (best.value, best.confidence) == ("SMITH", result.confidence)


def test_without_a_reading_a_confidence_is_the_share_of_the_population(forms):
    best = forms.completer("surname").complete("")[0]
    assert (best.value, best.confidence) == ("SMITH", pytest.approx(2_442_977 / 295e6, rel=0.1))


@pytest.mark.parametrize(
    ("read", "typed", "best"),
    [
        ("Garc1a", "GARZ", "Garza"),  # keys of one case say nothing of case
        ("GARC1A", "Garz", "Garza"),
        ("GARCIA", "garcí", "GARCÍA"),
        ("GARCÍA", "garci", "GARCÍA"),
        ("MAR TIN", "mart", "MARTIN"),
        ("OBRIEN", "o'", "O'BRIEN"),
        (None, "o'brie", "o'brien"),
        (None, "McDonal", "McDonald"),
        (None, "Mun\u0303o", "Muñoz"),
        (None, "Smith-Jon", "Smith-Jones"),
    ],
)
def test_the_spelling_is_the_typists_and_then_the_readings(forms, read, typed, best):
    assert values(forms.completer("surname", read), typed)[0] == best


def test_a_number_keeps_the_layout_that_it_was_read_in(forms):
    assert values(forms.completer("iban", IBAN.replace("2100", "2700")), "es9121")[0] == IBAN


def test_a_closed_list_gives_its_own_spelling_and_nothing_else(towns):
    completer = towns.completer("town")
    assert values(completer, "MA")[:3] == ["Madrid", "Málaga", "Manresa"]
    assert (values(completer, "peni"), values(completer, "a c")[0]) == (["Peñíscola"], "A Coruña")
    assert values(completer, "Zaragoza") == []


@pytest.mark.parametrize("typed", ["JPHNS", "JOHHNS", "JHNSO", "JOHSNO", "Ojhns"])
def test_a_slip_is_forgiven(forms, typed):
    assert values(forms.completer("surname"), typed)[0].upper() == "JOHNSON"
    assert values(forms.completer("surname", keyboard=None), typed)[0].startswith(typed)


def test_a_slip_is_forgiven_beside_a_reading(forms):
    assert values(forms.completer("surname", "JOHNS0N"), "JPH")[0] == "JOHNSON"


@pytest.mark.parametrize(("keyboard", "meant"), [("qwerty", "X"), ("azerty", "E"), ("qwertz", "T")])
def test_the_layout_says_which_keys_are_neighbours(write, keyboard, meant):
    constraint = {"use": "lexicon", "path": write("codes.txt", "MMX\nMME\nMMT\n"), "open": False}
    profile = ocrctl.load_profile("forms", {"fields.code.constraint": constraint})
    assert values(profile.completer("code", keyboard=keyboard), "MMZ")[0] == f"MM{meant}"


@pytest.mark.parametrize("typed", ["8", "0", "91", "9020", "90211", "90219"])
def test_a_key_that_corrects_a_digit_is_not_taken_for_a_slip(forms, typed):
    assert values(forms.completer("zip", "90210"), typed)[0] == typed + "90210"[len(typed) :]


@pytest.mark.parametrize("read", [None, "MARTIN"])
@pytest.mark.parametrize(
    "typed",
    [
        "NARTIN",
        "XQZW",
        "ИВАНОВ",
        "A[1]\\",
        "李",
        "DE  LA --X",
        "OYELARAN-WHITCOMBE",
        pytest.param("QZ" * 150, id="long"),
    ],
)
def test_an_open_list_always_offers_what_was_typed(forms, read, typed):
    assert any(value.startswith(typed) for value in values(forms.completer("surname", read), typed, 2))


def test_a_long_text_is_completed(forms):
    text = "the quick brown fox, 12 times; " * 30 + "end"
    assert values(forms.completer("text", text), text[:700] + "#")[0].replace("#", text[700]) == text


def test_check_digits_mend_a_slip_and_doubt_the_number_as_typed(forms):
    mended, as_typed = forms.completer("iban").complete(IBAN[:-1] + "3", 2)
    assert (mended.value, mended.doubt) == (IBAN, None)
    assert (as_typed.value, as_typed.doubt) == (IBAN[:-1] + "3", "not a valid IBAN")


def test_a_prior_is_mixed_with_the_constraints_own(towns):
    def chances(**options):
        found = towns.completer("town", prior={"MANRESA": 3, "Peñíscola": 1, "Madrid": 0}, **options).complete("")
        return {each.value: each.confidence for each in found}

    assert chances()["Manresa"] == pytest.approx(0.5 * 3 / 4 + 0.5 / 40, rel=0.02)
    assert chances()["Madrid"] == pytest.approx(0.5 * 30 / 40, rel=0.02)
    assert chances(prior_share=0)["Manresa"] == pytest.approx(1 / 40, rel=0.02)
    assert list(chances(prior_share=1)) == ["Manresa", "Peñíscola"]


def test_a_prior_meets_the_reading_and_may_add_values(forms):
    assert values(forms.completer("surname", "SM1TN", prior={"Smits": 1, "Jones": 1}), "")[0] == "SMITS"
    assert values(forms.completer("city", prior={"Ankh-Morpork": 1}), "an")[0] == "Ankh-Morpork"
    assert values(forms.completer("iban", prior={IBAN: 1}), "es")[0] == IBAN


def test_a_priors_value_that_the_constraint_lacks_is_doubted(towns):
    found = towns.completer("town", prior={"Mahón": 1, "Madrid": 1}).complete("Ma", 3)
    assert [each.doubt for each in found] == [None, "not in the list", None]


def test_the_example_prefers_the_towns_nearby(capsys):
    pytest.importorskip("zipcodes")
    runpy.run_path(Path(__file__).parents[2] / "examples" / "towns_nearby.py")["main"]("42.36", "-71.06", "Cam")
    assert capsys.readouterr().out.splitlines()[-1].split()[1::2] == ["Camden", "Cambridge"]


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["surnme"], {}, "Did you mean 'surname'"),
        (["surname", {"alternatives": 3}], {}, "'alternatives' must be a list"),
        (["surname", "A" * 1001], {}, "the limit for a field"),
        (["surname"], {"keyboard": "dvorak"}, "'qwerty', 'azerty' or 'qwertz'"),
        (["surname"], {"prior": ["A"]}, "must map values to weights"),
        (["surname"], {"prior": {"A": float("nan")}}, "finite number"),
        (["surname"], {"prior": {"A": -1}}, "not negative"),
        (["surname"], {"prior_share": 2}, "from 0 to 1"),
    ],
)
def test_bad_arguments_name_their_cause(forms, arguments, options, cause):
    with pytest.raises(ocrctl.InputError, match=cause):
        forms.completer(*arguments, **options)


@pytest.mark.parametrize(("typed", "n"), [(None, 5), ("A" * 1001, 5), ("A", 0)])
def test_bad_keys_are_refused(forms, typed, n):
    with pytest.raises(ocrctl.InputError):
        forms.completer("surname").complete(typed, n)
