"""Each kind of fault that fuzzing or scripts/check_limits.py has found."""

import io
import json
import os
import zipfile
import zlib

import numpy as np
import pytest
import seeds
from support.engine_files import opened, rewritten
from support.engine_samples import SAMPLES, TSV

import ocrctl
from ocrctl.core.base import limits
from ocrctl.core.base.column_names import Aliases
from ocrctl.core.io.tables.delimiters import read_head
from ocrctl.core.io.tables.splitting import Splitter
from ocrctl.core.io.yaml_files import parse
from ocrctl.plugins.hypotheses import ctc
from ocrctl.plugins.recognizers.knn.neighbours import load_neighbours
from ocrctl.toolkit.vision._archives import pack
from ocrctl.training.models.arrays import read_arrays


def npy(header):
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header


BAD_HEADERS = [
    npy(b"{'descr': '<f4', 'fortran_order': False, 'shape': (2, 3"),
    npy(b"{'descr': ',f4', 'fortran_order': False, 'shape': (2, 3)}"),
    npy(b"{'descr': '<f4', 'fortran_order': False, 'shape': (2, 1%s)}" % (b"0" * 30)),
]


@pytest.mark.parametrize("content", BAD_HEADERS, ids=["open", "type", "size"])
def test_an_array_with_a_damaged_header_is_refused_wherever_it_is(forms, write, tmp_path, content):
    result = forms.correct("digits", {"ctc": str(write("a.npy", content)), "alphabet": "12"})
    assert (result.status, result.reason) == ("error", "a.npy is not a matrix of numbers")
    with zipfile.ZipFile(path := tmp_path / "a.npz", "w") as archive:
        archive.writestr("images.npy", content)
        archive.writestr("labels.npy", content)
    for read in (load_neighbours, read_arrays):
        with pytest.raises(ocrctl.InputError, match="damaged"):
            read(path)


def test_a_matrix_is_never_read_without_end(forms, write, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    os.truncate(write("long.txt", "1 "), limits.CTC_TEXT_BYTES + 1)
    for name, reason in (("pipe", "a pipe"), ("long.txt", "use .npy")):
        assert reason in forms.correct("digits", {"ctc": str(tmp_path / name), "alphabet": "12"}).reason


@pytest.mark.parametrize(("name", "value"), [("reach", np.nan), ("reach", -1), ("classes", ""), ("axes", np.inf)])
@pytest.mark.filterwarnings("ignore")
def test_a_model_with_impossible_values_is_refused(write, name, value):
    arrays = dict(np.load(io.BytesIO(seeds.models("knn")[0])))
    arrays[name][...] = value
    with pytest.raises(ocrctl.InputError, match="damaged"):
        load_neighbours(write("m.npz", pack(str(arrays.pop("kind")), int(arrays.pop("version")), arrays)))


@pytest.mark.parametrize("entry", [["]f4", [1], 64], [",", [1], 64], ["|O", [1], 64], ["<i8", [1], -64], 7])
def test_a_cached_file_with_a_wrong_index_is_rebuilt(tmp_path, monkeypatch, entry):
    monkeypatch.setenv("OCRCTL_CACHE", str(tmp_path))
    ocrctl.cached("a test", [], lambda: {"a": np.array([1])})
    (path,) = (tmp_path / "arrays").iterdir()
    index = json.dumps({"a": entry}).encode()
    content = path.read_bytes()[:72] + index + len(index).to_bytes(4, "little")
    path.write_bytes(content + zlib.crc32(content).to_bytes(4, "little"))
    assert ocrctl.cached("a test", [], lambda: {"a": np.array([2])})["a"].tolist() == [2]


@pytest.mark.parametrize("text", [r'"\ud800"', "!!bool 7", "!!timestamp x", "2020-02-30", "!!int ''"])
def test_a_value_that_yaml_cannot_make_is_named_by_its_line(text):
    with pytest.raises(ocrctl.ProfileError, match=r"p\.yaml: line 2: not a valid"):
        parse(f"a: 1\nb: {text}", "p.yaml")


def test_a_profile_written_as_json_may_hold_any_character():
    assert parse(json.dumps({"𠮷": "𠮷"}), "p.yaml") == {"𠮷": "𠮷"}


@pytest.mark.parametrize("name", ["~nobody-at-all/x", "~\0", "a" * 300], ids=["tilde", "nul", "long"])
def test_a_name_that_no_file_can_have_is_a_missing_file(name):
    with pytest.raises(ocrctl.ProfileError, match="no profile named"):
        ocrctl.load_profile(name)
    with pytest.raises(ocrctl.ProfileError, match="no such file"):
        ocrctl.load_profile("forms", {"fields.zip.calibration": name})


def test_profiles_cannot_extend_each_other_without_end(write):
    paths = [write(f"{number}.yaml", f"extends: {number + 1}.yaml") for number in range(40)]
    with pytest.raises(ocrctl.ProfileError, match="more than 32 deep"):
        ocrctl.load_profile(paths[0])


def test_a_column_named_by_thousands_of_numbers_is_unknown():
    aliases = Aliases({"phone": {"aliases": ["* phone"]}})
    assert aliases.field_of("phone" + " 1" * 5000) is None
    assert aliases.field_of("phone_2_1") == aliases.field_of("home phone 2") == "phone"


def test_a_field_of_a_group_may_have_a_star_in_its_name(write):
    write("towns.csv", "*,town\n01,Alba\n")
    profile = write("p.yaml", "groups: [{fields: ['*', town], constraint: {use: table, path: towns.csv}}]")
    (result,) = ocrctl.load_profile(profile).correct_records([{"*": "O1", "town": "Alba"}])
    assert result.fields["*"].value == "01"


def test_a_long_doubt_of_a_network_is_cut_into_pieces(monkeypatch):
    lengths = []
    monkeypatch.setattr(ctc, "_strings", lambda frames, *_: lengths.append(len(frames)) or [("a", 1.0)])
    ctc.build(ctc.Options())(ocrctl.Reading("a", ctc=np.full((1200, 3), 1 / 3), classes=["", "a", "b"]))
    assert lengths == [500, 500, 200]


def test_quotes_that_chain_are_not_followed_from_every_line(monkeypatch):
    calls, usual = [], Splitter._quoted_text
    monkeypatch.setattr(Splitter, "_quoted_text", lambda *given: calls.append(1) or usual(*given))
    assert [cells for _, cells, _ in Splitter(['x","y\n'] * 300, ",", 2)][:280] == [['x"', '"y']] * 280
    assert len(calls) < 20 * 300


def test_the_sample_of_a_table_does_not_hold_all_its_empty_rows():
    head, _ = read_head(iter(["a,b\n", "1,2\n", *[",\n"] * 50_000]))
    assert len(head) < 11_000


def test_a_json_item_just_over_the_limit_is_refused(monkeypatch, run):
    monkeypatch.setattr("ocrctl.core.io.tables.json_items.RECORD_LENGTH", 100)
    for length, code in ((88, 0), (89, 2)):
        assert run("correct", "-", "-p", "forms", stdin=b'[{"text": "%s"}]' % (b"a" * length)).code == code


@pytest.mark.parametrize("regex", ["a{%s}" % ("9" * 5000), "(?a)(?u)a"], ids=["count", "flags"])
def test_what_python_cannot_parse_is_no_regular_expression(regex):
    with pytest.raises(ocrctl.ProfileError, match="not a regular expression"):
        ocrctl.compile_pattern(regex)


def test_many_wide_classes_are_refused():
    with pytest.raises(ocrctl.ProfileError, match="characters in all"):
        ocrctl.compile_pattern("".join(f"[{chr(0x4E00 + n)}-\ubf00]" for n in range(1000)))


@pytest.mark.parametrize("name", ["alto", "azure", "tesseract_tsv"])
def test_a_document_of_too_many_parts_is_refused(monkeypatch, name):
    monkeypatch.setattr("ocrctl.toolkit.markup._source.PARTS", 3)
    with pytest.raises(ocrctl.InputError, match=r"limit of 3 (tags|objects|lines)"):
        opened(name, SAMPLES[name])


def test_words_that_share_a_number_can_be_joined():
    header = TSV.splitlines(True)[0]
    content = header + "".join(f"5\t1\t1\t1\t1\t1\t{9 * n}\t0\t8\t8\t90\t{word}\n" for n, word in enumerate("abcde"))
    assert opened("tesseract_tsv", rewritten("tesseract_tsv", content, ("a b c d", "abcd"))).passage.text == "abcd e"


def test_a_share_too_large_for_a_float_is_refused():
    with pytest.raises(ocrctl.ProfileError, match="expected a share"):
        ocrctl.load_profile("forms", {"max_error": 10**400})
