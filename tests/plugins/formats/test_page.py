import pytest
from support.engine_files import find, opened, random_changes, rewritten, words
from support.engine_samples import PAGE, element, equiv, page, page_word


def text(node):
    return node.findtext("{*}TextEquiv/{*}Unicode")


def one_line(inside, more=""):
    return page(element("TextRegion", "r", element("TextLine", "l", inside, more=more)))


def test_text_at_any_level():
    document = opened("page", PAGE)
    assert (
        document.passage.text
        == "Tbe rnill ofthe govern-\nrnent com mittee\n\na café with no words\n\nand no\nlines either"
    )
    assert document.place(5) == "page 1, line 1, l1w1"
    assert words(document)["Tbe"].confidence == 0.7


def test_the_lowest_index_leads_and_is_the_one_written():
    content = one_line(equiv("the hovse", ' index="10" conf="0.2"') + equiv("tbe hovse", ' index="2" conf="0.6"'))
    found = words(opened("page", content))
    assert (found["tbe"].rivals, found["hovse"].rivals) == ([("the", pytest.approx(0.25))], ())
    assert rewritten("page", content, ("hovse", "house")) == content.replace("tbe hovse", "tbe house")


def test_a_nested_reading_order_drops_no_region():
    order = """<pc:ReadingOrder><pc:OrderedGroup>
      <pc:RegionRefIndexed index="10" regionRef="a"/><pc:RegionRefIndexed index="11" regionRef="gone"/>
      <pc:UnorderedGroupIndexed index="2"><pc:RegionRef regionRef="table"/><pc:RegionRef regionRef="b"/>
      </pc:UnorderedGroupIndexed><pc:RegionRefIndexed index="12" regionRef="b"/>
    </pc:OrderedGroup></pc:ReadingOrder>"""
    omitted, a, b, cell = (element("TextRegion", name, equiv(name)) for name in ("omitted", "a", "b", "cell"))
    content = page(order + omitted + a + b + element("TableRegion", "table", cell))
    assert opened("page", content).passage.text.split() == ["cell", "b", "a", "omitted"]


@pytest.mark.parametrize("seed", range(15))
def test_all_levels_agree_afterwards(seed):
    document = opened("page", PAGE)
    region = find(document.rewrite(random_changes(document.passage.text, seed)).decode(), "r1")
    assert text(region) == "\n".join(filter(None, map(text, region.findall("{*}TextLine"))))
    for line in region.findall("{*}TextLine"):
        assert text(line) == " ".join(map(text, line.findall("{*}Word")))
        assert all(text(word) == "".join(map(text, word.findall("{*}Glyph"))) for word in line.findall("{*}Word"))


def test_a_split_and_a_join_get_boxes():
    result = rewritten("page", PAGE, ("ofthe", "of the"), ("com mittee", "committee"), ("govern", "Govern"))
    assert find(result, "l1w2_2")[0].get("points") == "220,0 249,0 249,20 220,20"
    assert find(result, "l2w1")[0].get("points") == "100,0 259,0 259,20 100,20"
    assert text(find(result, "r1")) == "Tbe rnill of the Govern¬\nrnent committee"


def test_the_points_of_old_schemas():
    coords = '<pc:Coords><pc:Point x="0" y="0"/><pc:Point x="50" y="0"/><pc:Point x="50" y="20"/></pc:Coords>'
    result = rewritten("page", one_line(f'<pc:Word id="w">{coords}{equiv("ofthe")}</pc:Word>'), ("of", "of "))
    assert [point.get("x") for point in find(result, "w_2")[0]] == ["20", "50", "50", "20"]


def test_a_line_keeps_its_own_spacing_around_punctuation():
    content = one_line(
        page_word("a", "Haud", 0) + page_word("b", ",", 40) + page_word("c", "sir", 60) + equiv("Haud,  sir")
    )
    assert text(find(rewritten("page", content, ("Haud", "Hand")), "l")) == "Hand,  sir"


def test_a_line_that_a_person_corrected_outranks_its_words():
    content = one_line(page_word("a", "Tbe", 0) + page_word("b", "hovse", 40) + equiv("The hovse"))
    result = rewritten("page", content, ("The hovse", "The house"))
    assert [text(find(result, name)) for name in "abl"] == ["The", "house", "The house"]


def test_a_region_of_regions_is_read_once():
    inner = element("TextRegion", "a", equiv("tbe")) + element("TextRegion", "b", equiv("end"))
    content = page(element("TextRegion", "r", inner + equiv("tbe\nend")))
    assert opened("page", content).passage.text == "tbe\n\nend"
    assert rewritten("page", content, ("tbe", "the")) == content.replace("tbe", "the")


def test_tags_stay_on_their_words():
    content = one_line(equiv("frorn Lirna on"), ' custom="place {offset:6; length:5;}"')
    assert "place {offset:5; length:4;}" in rewritten("page", content, ("frorn Lirna", "from Lima"))


def test_a_character_data_section():
    content = one_line(equiv("<![CDATA[a < tbe]]> end"))
    assert rewritten("page", content, ("tbe", "the")) == one_line(equiv("a &lt; the end"))
