"""ALTO's reading order, and references to words that are joined, split or deleted."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from support.engine_files import find, lines, opened, random_changes, rewritten

from ocrctl import apply_changes


def line(name, text):
    strings = "<SP/>".join(f'<String ID="{word}" CONTENT="{word}"/>' for word in text.split())
    return f'<TextLine ID="{name}">{strings}</TextLine>'


def block(name, inside, following="", tag="TextBlock"):
    return f'<{tag} ID="{name}"' + f' IDNEXT="{following}"' * bool(following) + f">{inside}</{tag}>"


def alto(blocks, *references):
    members = "".join(f'<ElementRef ID="r{n}" REF="{names}"/>' for n, names in enumerate(references))
    order = f'<ReadingOrder><OrderedGroup ID="g">{members}</OrderedGroup></ReadingOrder>' * bool(references)
    return f"<alto>{order}<Layout><Page><PrintSpace>{blocks}</PrintSpace></Page></Layout></alto>"


BLOCKS = block("B1", line("L1", "a b c") + line("L2", "d e")) + block("B2", line("L3", "f g"))


@pytest.mark.parametrize(
    ("references", "text"),
    [
        (["B2 B1"], "f g\n\na b c\nd e"),
        (["L2", "L1"], "d e\na b c\n\nf g"),
        (["L1", "L3", "L2"], "a b c\n\nf g\n\nd e"),
        (["c b a", "L2"], "c b a\nd e\n\nf g"),
        (["f", "a"], "f g\n\na b c\nd e"),
        (["B2", "B1", "B2", "unknown"], "f g\n\na b c\nd e"),
    ],
)
def test_reading_order_at_any_level(references, text):
    assert opened("alto", alto(BLOCKS, *references)).passage.text == text


def test_an_order_of_glyphs():
    content = alto(BLOCKS.replace('CONTENT="f"/>', 'CONTENT="f"><Glyph ID="G" CONTENT="f"/></String>'), "G", "B1")
    assert opened("alto", content).passage.text.startswith("f g")


@pytest.mark.parametrize(
    ("following", "references", "text"),
    [
        (["", "A", "B"], [], "c b a"),
        (["C", "", ""], [], "a c b"),
        (["C", "A", "B"], [], "a c b"),
        (["A", "gone", "picture"], [], "a c b"),
        (["", "A", "B"], ["A B C"], "a b c"),
    ],
)
def test_idnext(following, references, text):
    blocks = "".join(block(x.upper(), line(f"L{x}", x), then) for x, then in zip("abc", following, strict=True))
    blocks += block("picture", "", "B", "Illustration") * ("picture" in following)
    assert opened("alto", alto(blocks, *references)).passage.text.split() == text.split()


def test_idnext_of_a_composed_block():
    inner = block("B", line("Lb", "b")) + block("C", line("Lc", "c"), "B")
    content = alto(block("A", line("La", "a")) + block("X", inner, "A", "ComposedBlock"))
    assert opened("alto", content).passage.text.split() == ["c", "b", "a"]


@pytest.mark.parametrize(
    ("references", "change", "expected"),
    [
        (["a", "b", "c"], ("a b", "ab"), ["a", "c"]),
        (["a b c"], ("a b", "ab"), ["a c"]),
        (["B2", "b"], ("a b", "ab"), ["B2", "a"]),
        (["a", "b", "c"], ("b", "b1 b2"), ["a", "b b_2", "c"]),
        (["b"], (" b", ""), []),
    ],
)
def test_the_order_follows_edits(references, change, expected):
    result = rewritten("alto", alto(BLOCKS, *references), change)
    assert re.findall(' REF="(.*?)"', result) == expected
    assert ("ReadingOrder" in result) == bool(expected)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.permutations("abcdefg"), st.integers(0, 10_000))
def test_any_order_of_words_survives_any_edits(order, seed):
    document = opened("alto", alto(BLOCKS, *order))
    changes = random_changes(document.passage.text, seed, 0.5)
    result = document.rewrite(changes)
    expected = apply_changes(document.passage.text, changes)
    assert opened("alto", result).passage.text.split() == [word for each in lines(expected) for word in each]
    root = etree.fromstring(result)
    assert set(" ".join(root.xpath("//@REF")).split()) <= set(root.xpath("//@ID"))
    for each in root.iter("TextLine"):
        assert re.fullmatch("(String(SP)?)+", "".join(child.tag for child in each))


def page(before):
    words = "".join(f'<Word id="{x}"><TextEquiv><Unicode>{x}</Unicode></TextEquiv></Word>' for x in "abc")
    return f'<PcGts><Page>{before}<TextRegion id="R"><TextLine id="L">{words}</TextLine></TextRegion></Page></PcGts>'


def relation(source, target):
    ends = f'<SourceRegionRef regionRef="{source}"/><TargetRegionRef regionRef="{target}"/>'
    return f"<Relations><Relation>{ends}</Relation></Relations>"


def layer(*names):
    return "<Layers><Layer>" + "".join(f'<RegionRef regionRef="{name}"/>' for name in names) + "</Layer></Layers>"


ORDER = '<ReadingOrder><OrderedGroup><Labels/><RegionRefIndexed index="0" regionRef="b"/></OrderedGroup></ReadingOrder>'


@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        (relation("b", "c"), ("a b", "ab"), relation("a", "c")),
        (relation("a", "b"), ("a b", "ab"), ""),
        (relation("b", "c"), (" b", ""), ""),
        (layer("a", "b", "c"), ("a b", "ab"), layer("a", "c")),
        (layer("b"), (" b", ""), ""),
        (ORDER, ("a b", "ab"), ORDER.replace('"b"', '"a"')),
        (ORDER, (" b", ""), ""),
    ],
)
def test_references_in_page(before, change, after):
    assert rewritten("page", page(before), change).startswith(f"<PcGts><Page>{after}<TextRegion")


@pytest.mark.parametrize(
    ("first", "change", "link", "label"),
    [(" id='a'", ("a b", "ab"), "#a", "a c"), ("", ("a b", "ab"), "#b", "b c"), (" id='a'", (" b", ""), None, "c")],
)
def test_links_in_hocr(first, change, link, label):
    words = f"<span class='ocrx_word'{first}>a</span> " + " ".join(
        f"<span class='ocrx_word' id='{x}'>{x}</span>" for x in "bc"
    )
    content = f"<html><a id='k' href='#b' aria-labelledby='b c'></a><span class='ocr_line'>{words}</span></html>"
    result = rewritten("hocr", content, change)
    assert [find(result, "k").get(name) for name in ("href", "aria-labelledby")] == [link, label]
    assert not link or find(result, link[1:]).text == "ab"
