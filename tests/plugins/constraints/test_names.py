import math

import numpy as np
import pytest

import ocrctl
from ocrctl.core.contracts.options import DATA
from ocrctl.core.wfst.acceptor import arcs_of


@pytest.fixture(scope="module")
def forms():
    return ocrctl.load_profile("forms")


@pytest.mark.parametrize(
    ("field", "names"),
    [
        ("surname", ["Lindqvist", "Papadopoulou", "VINUESA", "ETOURNEAU", "PUIG"]),
        ("given_name", ["Guðrún", "Christophe", "Océane", "Maik", "LLUIS", "ITZIAR"]),
        ("name", ["Mme Océane Etourneau"]),
    ],
)
def test_clean_names_from_elsewhere_stay(forms, field, names):
    assert [forms.correct(field, name).value for name in names] == names


def test_a_name_that_only_the_spelling_model_knows_is_repaired(forms):
    assert forms.correct("surname", "ET0URNEAU").value == "ETOURNEAU"


def test_the_spelling_model_is_a_distribution_at_each_state():
    builder = ocrctl.AcceptorBuilder()
    builder.final(end := builder.state())
    builder.stored_ngram(0, end, DATA / "names" / "given_names.npz")
    acceptor = builder.build()
    future = acceptor.arrays["future"]
    for state in range(2, len(future) - 1, 499):
        total = sum(math.exp(future[to] - future[state] - cost) for _, to, cost in arcs_of(acceptor, state))
        assert total == pytest.approx(1, abs=0.1)  # the costs are rounded


def test_a_list_of_your_own_keeps_its_own_spelling(tmp_path):
    (path := tmp_path / "names.txt").write_text("Иван\nМария\nМарина\nИрина\n", "utf-8")
    profile = ocrctl.load_profile("forms", {"fields.given_name.constraint.path": str(path)})
    result = profile.correct("given_name", "Ивана")
    assert {"Ивана", "Иван"} <= {result.value, *(each.value for each in result.alternatives)}


def test_the_country_chooses_the_common_names(forms):
    finnish = ocrctl.load_profile("forms", {"country": "FI"})
    assert finnish.correct("given_name", "JUHO").value == "JUHO"
    assert [profile.correct("given_name", "MATTJ").value for profile in (finnish, forms)] == ["MATTI", "MATT"]


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [("spelling_models", "model.npz", "not a spelling model"), ("country_lists", "lists.csv", "country,value,count")],
)
def test_a_wrong_file_is_named(tmp_path, option, name, message):
    np.savez(tmp_path / "model.npz", version=1)
    (tmp_path / "lists.csv").write_text("value\nAINO\n")
    keys = {"use": "lexicon", "path": "ocrctl:us/states.csv", "country": "FI", option: str(tmp_path / name)}
    with pytest.raises(ocrctl.OcrctlError, match=message):
        ocrctl.load_profile("forms", {"fields.given_name.constraint": keys}).correct("given_name", "AINO")


@pytest.mark.parametrize(("read", "right"), [("M8ller", "moller"), ("Miiller", "muller"), ("Schr6der", "schroder")])
def test_a_lost_umlaut_is_not_accepted_as_another_name(read, right):
    result = ocrctl.load_profile("forms", {"max_error": 0.3}).correct("surname", read)
    assert ocrctl.fold(result.value) == right or "umlaut" in result.reason


@pytest.mark.parametrize(("read", "value"), [("K6hler", "Kohler"), ("John5on", "Johnson"), ("RO8ERTS", "ROBERTS")])
def test_a_digit_that_hides_no_other_name_is_repaired(read, value):
    result = ocrctl.load_profile("forms", {"max_error": 0.3}).correct("surname", read)
    assert result.value == value
    assert "umlaut" not in (result.reason or "")
