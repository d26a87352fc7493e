"""A word that a line break splits is one item."""

import json
import re
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ocrctl
from ocrctl.batch.documents.sources import read_documents
from ocrctl.core.contracts.passages import apply_changes
from ocrctl.core.contracts.records import Result
from ocrctl.server.review import intake
from ocrctl.server.review.hyphenation import join_split_words, with_breaks
from ocrctl.server.review.origins import InputPaths, load_plan

LINES = [["the", "associa-"], ["tlon,", "aud", "we"]]
BOX = 'HPOS="0" VPOS="0" WIDTH="9" HEIGHT="9"'
DOCUMENTS = {
    "a.txt": "the associa-\ntlon, aud we\n",
    "a.hocr": '<html><body><div class="ocr_page">{}</div></body></html>'.format(
        "".join(
            '<span class="ocr_line">{}</span>'.format(" ".join(f'<span class="ocrx_word">{x}</span>' for x in line))
            for line in LINES
        )
    ),
    "alto.xml": f"""<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Layout><Page><PrintSpace><TextBlock>
<TextLine><String CONTENT="the" {BOX}/><SP/>
<String CONTENT="associa" SUBS_TYPE="HypPart1" SUBS_CONTENT="associatlon" {BOX}/><HYP CONTENT="-"/></TextLine>
<TextLine><String CONTENT="tlon," SUBS_TYPE="HypPart2" SUBS_CONTENT="associatlon" {BOX}/><SP/>
<String CONTENT="aud" {BOX}/><SP/><String CONTENT="we" {BOX}/></TextLine>
</TextBlock></PrintSpace></Page></Layout></alto>""",
    "page.xml": """<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"><Page>
<TextRegion id="r"><TextLine id="a"><TextEquiv><Unicode>the associa¬</Unicode></TextEquiv></TextLine>
<TextLine id="b"><TextEquiv><Unicode>tlon, aud we</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>""",
}


@pytest.fixture
def correct(write, tmp_path, monkeypatch):
    """Corrects a document, with the doubtful changes that a reviser makes: one for each half of a word."""
    monkeypatch.chdir(tmp_path)

    def results(name, guesses):
        write(name, DOCUMENTS[name])
        write("p.yaml", "fields: {text: {type: prose, constraint: any, error_model: shapes, postprocessors: []}}")
        ocrctl.load_profile("p.yaml").correct_files(name, "results.jsonl")
        result = json.loads(Path("results.jsonl").read_text())
        field = field_of(result["fields"]["text"]["read"], guesses)
        write("results.jsonl", json.dumps(result | {"fields": {"text": field.as_json()}}))

    return results


def field_of(text, guesses):
    found = sorted((text.index(old), old, new) for old, new in guesses.items())
    changes = tuple(ocrctl.Revision(at, at + len(old), old, new, 0.4, "review", "why") for at, old, new in found)
    value = apply_changes(text, [ocrctl.Change(x.start, x.end, x.after, 1) for x in changes])
    return ocrctl.FieldResult(text, value, 0.4, "review", "why", changes=changes)


def text_of(name):
    (opened,) = read_documents(load_plan({}, InputPaths(Path()), "p.yaml", {}), [name])
    return opened.document.passage.text.strip()


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.parametrize("guesses", [{"tlon": "tian"}, {"associa": "assoeia"}, {"associa": "assocla", "tlon": "ton"}])
def test_the_word_is_typed_whole_and_exported_with_its_break(correct, sit, run, name, guesses):
    correct(name, guesses)
    one = sit()
    assert "".join(text for text, _ in one.item["reading"]) == "associa-\ntlon"
    assert one.decide("association") is None
    assert run("review", "results.jsonl", "-o", "out/").code == 0
    assert Path("out", name).read_text() == DOCUMENTS[name].replace("tlon", "tion")


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.parametrize(
    ("typed", "text"),
    [("dissociations", "the dissocia-\ntions, aud we"), ("social lion", "the social\nlion, aud we")],
)
def test_other_words_may_take_its_place(correct, sit, run, name, typed, text):
    correct(name, {"tlon": "tian"})
    sit().decide(typed)
    assert run("review", "results.jsonl", "-o", "out/").code == 0
    assert text_of(f"out/{name}") == text


def test_a_review_that_began_with_half_words_keeps_its_decisions_and_joins_the_rest(correct, sit, run, monkeypatch):
    correct("a.txt", {"the": "tho", "associa": "assocla", "tlon": "ton", "aud": "and"})
    with monkeypatch.context() as earlier:
        earlier.setattr(intake, "join_split_words", lambda result, decided=(): (result, {}))
        sit().decide("The")
    with closing(intake.open_store(Path("results.jsonl"))) as store:
        assert len(store.items("1")) == 4
        store.run("DELETE FROM facts WHERE key = 'whole_words'")
        store.run("UPDATE items SET holder = NULL")
    assert sit().decide("association", "or") is None
    assert run("review", "results.jsonl", "--to", "text").out == "The associa-\ntion, or we\n"


@pytest.mark.parametrize(
    ("text", "guesses", "items"),
    [
        ("an (in-\r\n  ter-\nnal) x", {"ter": "tor"}, [("in-\r\n  ter-\nnal", "in-\r\n  tor-\nnal")]),
        ("an associa\ntlon x", {"associa": "associa-", "tlon": "tion"}, [("associa\ntlon", "associa-\ntion")]),
        ("l'associa¬\n\n1ion x", {"1ion": "tion"}, [("associa¬\n\n1ion", "associa¬\n\ntion")]),
        ("a dash -\ntbe end", {"tbe": "the"}, [("tbe", "the")]),
        ("une asso-\nciation de", {"une asso-": "une asso-"}, [("une asso-", "une asso-")]),  # a line of cursive
    ],
)
def test_what_makes_one_item(text, guesses, items):
    result, _ = join_split_words(Result("1", {"text": field_of(text, guesses)}, {}, {}))
    assert [(each.before, each.after) for each in result.fields["text"].changes] == items


WORDS = st.text("abcé", min_size=1, max_size=6)


@settings(derandomize=True)
@given(st.lists(WORDS, min_size=1, max_size=3), st.lists(WORDS, min_size=2, max_size=3), st.sampled_from(["-", ""]))
def test_whatever_is_typed_reads_the_same_with_its_breaks(words, halves, hyphen):
    before = f"{hyphen}\n".join(halves)
    broken = with_breaks(" ".join(words), before)
    assert broken.count("\n") == before.count("\n")
    assert re.sub(r"-\n+", "", broken).split() == words
