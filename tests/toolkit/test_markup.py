"""What holds for every engine's format."""

import codecs
import random
import re
import time

import pytest
from lxml import etree
from support.engine_files import lines, opened, random_changes, rewritten
from support.engine_samples import ALTO, SAMPLES, WRITABLE, alto, hocr, hocr_word, string

from ocrctl import Change, InputError, apply_changes

XML = ["hocr", "alto", "page", "abbyy"]


@pytest.mark.parametrize("module", WRITABLE)
def test_no_change_gives_the_same_bytes(module):
    content = codecs.BOM_UTF8 + WRITABLE[module].encode()
    assert opened(module, content).rewrite([]) == content
    assert (
        opened(module, content).rewrite([Change(0, 1, opened(module, content).passage.text[0], 0.5, "odd")]) == content
    )


@pytest.mark.parametrize("module", WRITABLE)
def test_random_changes_read_back(module):
    content = WRITABLE[module]
    for seed in range(60):
        document = opened(module, content if seed % 3 else WRITABLE[module])
        changes = random_changes(document.passage.text, seed)
        content = document.rewrite(changes)
        assert lines(opened(module, content).passage.text) == lines(apply_changes(document.passage.text, changes)), seed
        if module != "tesseract_tsv":
            ids = etree.fromstring(content.replace(b"&shy;", b"")).xpath("//@id | //@ID")
            assert len(ids) == len(set(ids))


@pytest.mark.parametrize("module", WRITABLE)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_only_the_word_changes_in_any_encoding(module, encoding):
    content = ("\n" + WRITABLE[module]).replace("\n", "\r\n")
    result = rewritten(module, content.encode(encoding), ("café", "cafés"))
    assert result == content.replace("café", "cafés").encode(encoding)


@pytest.mark.parametrize("module", WRITABLE)
def test_a_change_may_span_a_line_break(module):
    rewritten(module, WRITABLE[module], ("govern-\nrnent", "Govern-\nment"))


def test_a_character_that_the_encoding_lacks_becomes_a_reference():
    content = ALTO.replace("UTF-8", "ISO-8859-1").encode("latin-1")
    assert rewritten("alto", content, ("café", "cœfé")) == content.replace(b"caf\xe9", b"c&#339;f\xe9")


def test_an_undeclared_code_page_must_be_named():
    content = SAMPLES["hocr"].encode("cp1252")
    with pytest.raises(InputError, match=r"scan: line \d+ is not valid utf-8.*--encoding"):
        opened("hocr", content)
    assert "café" in opened("hocr", content, encoding="cp1252").passage.text
    assert "café" in opened("hocr", content.replace(b"<head>", b"<head><meta charset=windows-1252>")).passage.text


def test_a_false_declaration_of_utf_16_is_ignored():
    assert "café" in opened("alto", ALTO.replace("UTF-8", "utf-16")).passage.text


@pytest.mark.parametrize("module", XML)
@pytest.mark.parametrize("definition", ['"expanded"', 'SYSTEM "{secret}"'])
def test_entities_are_never_expanded(module, definition, tmp_path):
    (secret := tmp_path / "secret").write_text("expanded")
    body = re.sub(r"<\?xml.*\?>", "", SAMPLES[module]).replace("mittee", "&e;")
    with pytest.raises(InputError, match="scan: it has the entity 'e'"):
        opened(module, f"<!DOCTYPE x [<!ENTITY e {definition.format(secret=secret.as_uri())}>]>{body}")


def test_an_outside_dtd_is_not_read(tmp_path):
    (dtd := tmp_path / "alto.dtd").write_text('<!ENTITY e "expanded">')
    content = ALTO.replace("<!-- scanned -->", f'<!DOCTYPE alto SYSTEM "{dtd.as_uri()}">')
    assert rewritten("alto", content, ("café", "cafe")) == content.replace("café", "cafe")
    with pytest.raises(InputError, match="entity 'e'"):
        opened("alto", content.replace("mittee", "&e;"))


@pytest.mark.parametrize("module", SAMPLES)
def test_a_file_that_is_cut_short_says_so(module):
    content = SAMPLES[module]
    with pytest.raises(InputError, match=r"^scan: .*cut short"):
        opened(module, content[:-20] if module == "tesseract_tsv" else content[: len(content) // 2])


@pytest.mark.parametrize("module", SAMPLES)
def test_a_file_of_another_kind_is_refused(module):
    others = [content for other, content in SAMPLES.items() if other != module]
    for content in [*others, "", "plain words", "{}", "[1]", "<a/>", b"\x89PNG\r\n\x1a\n", b"\0" * 9]:
        with pytest.raises(InputError, match=r"^scan: "):
            opened(module, content)


@pytest.mark.parametrize("module", [name for name in SAMPLES if name != "tesseract_tsv"])
def test_deep_nesting_is_refused(module):
    with pytest.raises(InputError, match=r"^scan: .*nested"):
        opened(module, ("<div>" if module in XML else "[") * 100_000)


@pytest.mark.parametrize("module", SAMPLES)
def test_damage_raises_nothing_else(module):
    chance = random.Random(1)
    pieces = re.findall(r'"[^"]*"|\w+|.', SAMPLES[module], re.S)
    for seed in range(100):
        damaged = list(pieces)
        for _ in range(chance.randint(1, 2)):
            odd = ["", '""', "null", "[]", "{}", "1e999", '"nan"', "-1", "<![", '"\\ud800"', chance.choice(pieces)]
            damaged[chance.randrange(len(pieces))] = chance.choice(odd)
        try:
            document = opened(module, "".join(damaged))
        except InputError:
            continue
        document.place(0)
        if document.rewrite:
            document.rewrite(random_changes(document.passage.text, seed))


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("alto", lambda count: alto("<SP/>".join(string("s", "ofthe") for _ in range(count)))),
        ("hocr", lambda count: hocr(" ".join(hocr_word("w", "ofthe") for _ in range(count)))),
    ],
)
def test_time_is_linear_in_the_length_of_a_line(module, line):
    def seconds(count):
        content, start = line(count), time.process_time()
        opened(module, content).rewrite([Change(6 * k, 6 * k + 2, "of ", 0.9) for k in range(count)])
        return time.process_time() - start

    seconds(1)
    assert seconds(1000) < 30 * seconds(100)
