"""`ocrctl lexicon places`."""

import pytest

import ocrctl
from ocrctl.training.lexicons.places import build_places

PLACES = [("28013", "Madrid"), ("41001", "Sevilla"), ("04001", "Almería")]
GEONAMES = "".join(f"ES\t{code}\t{town}\tRegion\tRE\t\t\t\t\t40.4\t-3.7\t4\n" for code, town in PLACES)
TABLE = "country_code,zipcode,place\n" + "".join(f"ES,{code},{town}\n" for code, town in PLACES)


@pytest.mark.parametrize("text", [GEONAMES, TABLE])
def test_the_code_repairs_the_town_under_any_header(tmp_path, text):
    (tmp_path / "ES.txt").write_text(text, "utf-8")
    assert build_places(tmp_path / "ES.txt", tmp_path / "spain") == 3
    rows = [{"Código postal": "41OO1", "city": "Sevila"}, {"zip": "O4001", "ciudad": "A1mería"}]
    results = ocrctl.load_profile(tmp_path / "spain").correct_records(rows)
    values = [[each.value for each in result.fields.values()] for result in results]
    assert values == [["41001", "Sevilla"], ["04001", "Almería"]]
    (alone,) = ocrctl.load_profile(tmp_path / "spain").correct_records([{"city": "Sevixla"}])
    assert alone.fields["city"].value == "Sevilla"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("28013,Madrid\n41001,Sevilla\n", "line 1: expected GeoNames' columns"),
        ("ES,28013,Madrid\nXX,1,Nowhere\n", "line 2: 'XX' is not"),
        ("country_code,zipcode,place\n", "no postal codes"),
        ("NL,1012,Amsterdam\nNL,3511,Utrecht\n", "NL_full"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, text, cause):
    (tmp_path / "places.txt").write_text(text)
    with pytest.raises(ocrctl.InputError, match=cause):
        build_places(tmp_path / "places.txt", tmp_path / "out")
    assert not (tmp_path / "out").exists()
