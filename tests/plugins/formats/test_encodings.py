"""Encodings, word lists and the guessing of formats."""

import codecs
import gzip
import zipfile

import pytest

from ocrctl import InputError, open_text, read_rows
from ocrctl.core.io.tables import guess_format, text


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "file").write_bytes(content)
        return tmp_path / "file"

    return save


def read(path, encoding=None):
    with open_text(path, encoding) as file:
        return file.read()


@pytest.mark.parametrize("content", ["name\r\nJOSÉ\r\n", "Иванов\nПетров\n", "山田太郎\n佐藤花子\n", "A\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_unicode_needs_no_option(saved, content, encoding, mark):
    assert read(saved((mark + content).encode(encoding))) == content


@pytest.mark.parametrize(
    ("names", "page"),
    [
        ("JOSÉ", "cp1252"),
        ("JOSÉ MUÑOZ", "cp1252"),
        ("J0SÉ MUÑ0Z PEÑ4 JOÃ0 9Ø21Ø", "cp1252"),
        ("Müller Weiß", "cp1252"),
        ("João Conceição Simões Inês", "cp1252"),
        ("Hélène Lefèvre Benoît Anaïs à Sèvres", "cp1252"),
        ("Søren Kjær Åberg", "cp1252"),
        ("Niccolò Forlì", "cp1252"),
        ("O’Brien €12 £lO.50 Nº 5 Mª “sic” 3°", "cp1252"),
        ("DVOŘÁK ČERNÝ NĚMEC", "cp1250"),
        ("Wałęsa Kamiński Bąk", "cp1250"),
        ("Yıldız Şahin Çağlar", "cp1254"),
        ("Иванов Петрова Сидоренко Смирнов Николаев Соколова Васильев Морозов Новикова", "cp1251"),
    ],
)
def test_spelling_settles_the_code_page(saved, names, page):
    content = "name\n" + names.replace(" ", "\n")
    assert read(saved(content.encode(page))) == content


@pytest.mark.parametrize(
    ("name", "page"),
    [
        *[(name, "cp1250") for name in ("DVOŘÁK", "KAMIŃSKI", "Michał", "PETROVIĆ", "Erdős", "Szűcs", "Toruń")],
        *[(name, "cp1251") for name in ("Иванов", "Ли", "Ж")],
        ("Νίκος", "cp1253"),
        ("Yıldız", "cp1254"),
        ("山田", "cp932"),
        ("José", "mac_roman"),
        ("Muñoz", "cp850"),
    ],
)
def test_a_doubtful_code_page_is_asked_for(saved, name, page):
    path = saved(f"name\nSMITH\n{name}\n".encode(page))
    with pytest.raises(InputError, match=r"line 3.*--encoding"):
        read(path)
    assert read(path, page).split()[-1] == name


def test_a_late_byte_counts(saved):
    long = b"SMITH\n" * 400_000
    assert read(saved(long + "MUÑOZ".encode("cp1252"))).endswith("MUÑOZ")
    with pytest.raises(InputError, match="line 400002 is not valid UTF-8"):
        open_text(saved("JOSÉ\n".encode() + long + "MUÑOZ".encode("cp1252")))


def test_one_utf8_row_in_a_western_file_is_noticed(saved):
    with pytest.raises(InputError, match="mixes encodings"):
        open_text(saved("MUÑOZ PEÑA IBÁÑEZ NÚÑEZ ACUÑA CAÑAS BAÑOS\n".encode("cp1252") + "JOSÉ".encode()))


def test_a_named_encoding_is_checked_and_a_mark_outranks_it(saved):
    assert read(saved(codecs.BOM_UTF8 + "É".encode()), "cp1250") == "É"
    with pytest.raises(InputError, match="line 2 is not valid utf-8"):
        open_text(saved(b"a\n\xc9x"), "utf8")
    with pytest.raises(InputError, match="no encoding is named 'hex'"):
        open_text(saved(b"a"), "hex")


def test_gzip(saved, monkeypatch):
    packed = gzip.compress("JOSÉ\n".encode("cp1252") * 50_000)
    assert read(saved(packed)).startswith("JOSÉ\n")
    with pytest.raises(InputError, match="cut short"):
        open_text(saved(packed[:-20]))
    monkeypatch.setattr(text, "UNPACKED_FREELY", 1000)
    with pytest.raises(InputError, match="times its size"):
        open_text(saved(packed))


def test_an_endless_line_is_refused(saved, monkeypatch):
    monkeypatch.setattr(text, "RECORD_LENGTH", 100)
    with pytest.raises(InputError, match="line 2 is over the limit"):
        list(read_rows(saved(b"a\n" + b"x" * 200)))


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (b"A\n\nB C\n", [(1, ["A"]), (3, ["B C"])]),
        (b"A,2\rB,1\r", [(1, ["A", "2"]), (2, ["B", "1"])]),
        (b"A;1,5\nB;2,5\n", [(1, ["A", "1,5"]), (2, ["B", "2,5"])]),
        (b"sep=|\nA|x\n", [(2, ["A", "x"])]),
        (b"A\nB\nC,7\n", [(1, ["A"]), (2, ["B"]), (3, ["C", "7"])]),
        (b"DOE, JO\nROE, AL\n", [(1, ["DOE, JO"]), (2, ["ROE, AL"])]),
        (b'"A,B",1\n"C,2\n', [(1, ["A,B", "1"]), (2, ['"C', "2"])]),
        (b"", []),
    ],
)
def test_word_lists(saved, content, rows):
    assert list(read_rows(saved(content))) == rows


@pytest.mark.parametrize(
    ("content", "suffix"),
    [("id,name\n", ".csv"), ("[draft]\nname\n", ".csv"), (' [\n{"a": 1}]', ".json"), ('{"a": 1}\n', ".jsonl")],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_formats_are_guessed(saved, content, suffix, encoding):
    assert guess_format(saved(content.encode(encoding))) == suffix


def test_only_a_workbook_is_taken_for_xlsx(saved, files):
    path = saved(files.convert("name\nA\n", to="xlsx"))
    assert guess_format(path) == ".xlsx"
    with pytest.raises(InputError, match="--from xlsx"):
        open_text(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.txt", "a")
    with pytest.raises(InputError, match="zip archive"):
        guess_format(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"%PDF-1.7", "PDF"), (b"\x89PNG", "image"), (bytes(range(256)), "binary")],
)
def test_other_files_are_named(saved, content, message):
    with pytest.raises(InputError, match=message):
        guess_format(saved(content))
