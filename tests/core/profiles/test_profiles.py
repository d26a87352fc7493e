import re

import pytest

import ocrctl

SPANISH = "value,count\nGARCÍA,1000\nMUÑOZ,400\nPEÑA,50\nPENA,20\nde la Fuente,10\n"


@pytest.fixture
def load(write):
    write("p/apellidos.csv", SPANISH)
    return lambda text, overrides=None: ocrctl.load_profile(write("p/profile.yaml", text).parent, overrides)


def constraint(load, spec):
    profile = load(f"fields:\n  x:\n    constraint: {spec}")
    return lambda read: profile.correct("x", read)


def test_a_closed_list_gives_its_own_spelling(load):
    correct = constraint(load, "{use: lexicon, path: apellidos.csv, open: false}")
    values = [correct(read).value for read in ("garc1a", "MUN0Z", "pena", "Peña", "PE#A", "DE LA FUENTF")]
    assert values == ["GARCÍA", "MUÑOZ", "PENA", "PEÑA", "PEÑA", "de la Fuente"]


def test_a_closed_list_leaves_a_stranger_for_review(load):
    result = constraint(load, "{use: lexicon, path: apellidos.csv, open: false}")("Whitcombe")
    assert (result.value, result.status, result.reason) == ("Whitcombe", "review", "not in the list")


def test_an_open_list_keeps_the_readings_spelling(load):
    correct = constraint(load, "{use: lexicon, path: apellidos.csv}")
    assert [correct(read).value for read in ("Garc1a", "Garcia", "Mu#oz", "Fernández")] == [
        "García",
        "Garcia",
        "Muñoz",
        "Fernández",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "A[1]\nC:\\x\nCoruña, A\n",
        'value\nA[1]\nC:\\x\n"Coruña, A"\n',
        "A[1];3\r\nC:\\x;2\r\nCoruña, A;1\r\n".encode("cp1252"),
        "My list\n\nValue\tCount\nA[1]\t3\nC:\\x\t2\nCoruña, A\t1\n".encode("utf-16"),
    ],
)
def test_a_list_is_read_as_people_save_it_and_fst_syntax_is_plain_text(load, write, content):
    write("p/list.csv", content)
    correct = constraint(load, "{use: lexicon, path: list.csv, open: false}")
    assert [correct(read).value for read in ("A[l]", "C:\\x", "Coruna, 4")] == ["A[1]", "C:\\x", "Coruña, A"]


def test_lists_mix_by_their_shares(load, write):
    write("p/a.txt", "WALL")
    write("p/b.txt", "BALL")
    spec = "{use: lexicon, path: [a.txt, b.txt], open: false, shares: %s}"
    assert [constraint(load, spec % shares)("#ALL").value for shares in ([9, 1], [1, 9])] == ["WALL", "BALL"]


def test_an_ngram_repairs_a_value_that_it_has_not_seen(load, write):
    write("p/codes.txt", "\n".join(f"SKU-{number}" for number in range(100, 400, 7)))
    assert constraint(load, "{use: ngram, path: codes.txt}")("5KU-2O9").value == "SKU-209"


def test_any_changes_nothing(load):
    correct = constraint(load, "any")
    assert [correct(read).value for read in ("a rnodern b0x, 24/7", "東京 É")] == ["a rnodern b0x, 24/7", "東京 É"]
    assert correct("ab").confidence > correct("abcdefgh").confidence


@pytest.mark.parametrize(
    "table", ["read,written,probability\n#,W,0.3\nZZ,B,0.3\n", "Read;Written;Count\n#;W;300\nW;W;700\nZZ;B;200\n"]
)
def test_a_confusion_table_decides(load, write, table):
    write("p/errors.csv", table)
    write("p/list.txt", "BALL\nWALL\nTALL")
    profile = load(
        "fields: {x: {constraint: {use: lexicon, path: list.txt}, error_model: {use: confusion, path: errors.csv}}}"
    )
    assert [profile.correct("x", read).value for read in ("#ALL", "ZZALL")] == ["WALL", "BALL"]
    assert profile.correct("x", "#ALL").confidence > 0.99


def test_a_profile_extends_another_and_paths_follow_their_own_file(load, write):
    load("extends: forms\nfields: {surname: {constraint: {path: apellidos.csv, open: false}}, zip: false}")
    profile = ocrctl.load_profile(write("q/child.yaml", "extends: ../p\nfields: {no: zip, apellido2: surname}"))
    assert profile.correct("Last Name", "garcia").value == "GARCÍA"
    assert profile.correct("no", "9O21O").value == "90210"
    assert profile.correct("apellido2", "SM1TH").value == "SMITH"
    assert "zip" not in profile.fields


def test_overrides_reach_one_option_or_every_field():
    one = ocrctl.load_profile("forms", {"fields.surname.postprocessors.wfst.n": 2, "defaults.max_error": "40%"})
    result = one.correct("surname", "?ALL")
    assert (len(result.alternatives), result.status) == (1, "accepted")
    assert ocrctl.load_profile("forms", {"defaults.postprocessors": []}).correct("zip", "9O21O").value == "9O21O"


@pytest.mark.parametrize(
    ("column", "known"),
    [
        ("LastName", True),
        (" PRÉNOM ", True),
        ("birth-date", True),
        ("phone_2", True),
        ("candidate", False),
        ("date_status", False),
    ],
)
def test_columns_are_known_by_their_usual_names(forms, column, known):
    (result,) = forms.correct_records([{column: ""}])
    assert (column in result.fields) == known


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "fields: {surname: {constraint: lexcon}}",
            "fields.surname.constraint: no plugin named 'lexcon'. Did you mean 'lexicon'?",
        ),
        (
            "fields: {surname: {constraint: {opn: 1}}}",
            "fields.surname.constraint.opn: unknown key. Did you mean 'open'?",
        ),
        ("fields: {surname: {constraint: lexicon}}", "fields.surname.constraint.path: this key is required"),
        ("fields: {surname: {constraint: {path: x.csv}}}", "fields.surname.constraint.path.0: no such file"),
        ("fields: {surname: {constrant: any}}", "fields.surname.constrant: unknown key. Did you mean 'constraint'?"),
        ("fields: {a: {type: surnam}}", "fields.a.type: no field type named 'surnam'. Did you mean 'surname'?"),
        ("fields: {surnam: {}}", "fields.surnam: give this field a 'type' or a 'constraint'. Did you mean 'surname'?"),
        ("feilds: {}", "feilds: unknown key. Did you mean 'fields'?"),
        ("max_error: 5", "max_error: expected a share from 0 to under 100%"),
        ("version: 99\nnovelty: 1", "version: this ocrctl reads profiles up to version 1"),
        ("extends: form", "extends: no profile named 'form'"),
        ("extends: profile.yaml", "extends: the profiles extend each other in a circle"),
        ("language: en\nlanguage: fr", "line 2: the key 'language' stands twice"),
        ("fields: [a", "line 1: expected ',' or ']'"),
        ("a: !!python/object/apply:os.getcwd []", "line 1: could not determine a constructor"),
        ("a: " + "[" * 5000, "nested more than 32 levels"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(28)),
            "more than 100,000 items",
        ),
        ("- a", "expected keys such as"),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_nearest_name(load, text, message):
    with pytest.raises(ocrctl.ProfileError, match=re.escape(f"profile.yaml: {message}")):
        load(text)


def test_the_hash_follows_the_content_of_a_list(load, write):
    def current():
        profile = load("fields: {x: {constraint: {use: lexicon, path: apellidos.csv}}}")
        return next(profile.correct_records([{"x": ""}])).source["profile_hash"]

    before = current()
    assert current() == before
    write("p/apellidos.csv", SPANISH + "RUIZ,1\n")
    assert current() != before
