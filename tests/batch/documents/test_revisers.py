import json
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl import Change, Passage, Word, apply_changes
from ocrctl.core.correction.text.chaining import composed, revised


@st.composite
def changes_to(draw, text):
    cuts = sorted(draw(st.lists(st.integers(0, len(text)), max_size=12)))
    spans = [(start, end) for start, end in zip(cuts[::2], cuts[1::2], strict=False) if start < end]
    return [Change(start, end, draw(st.text("XY", max_size=3)), 0.5) for start, end in spans]


@given(st.data(), st.text("abc ", max_size=14))
def test_chained_changes_lead_from_the_text_as_read_to_the_last(data, text):
    changes, now = [], text
    for _ in range(3):
        own = data.draw(changes_to(now))
        changes, now = composed(changes, own, now), apply_changes(now, own)
        assert apply_changes(text, changes) == now
        assert all(each.start < each.end for each in changes)
        assert all(one.end <= other.start for one, other in pairwise(changes))


def test_the_next_reviser_keeps_what_the_engine_said_of_the_other_words():
    passage = Passage("a tbe cat", [Word(0, 1, 0.1), Word(2, 5, 0.2), Word(6, 9, 0.3)])
    assert revised(passage, [Change(2, 5, "their", 1)]) == Passage("a their cat", (Word(0, 1, 0.1), Word(8, 11, 0.3)))


class Commonest:
    """Turns ? into the word that it has seen most."""

    def __init__(self, word="?"):
        self.word = word

    def revise(self, passage, field):
        if "crash" in passage.text:
            return [Change(0, 999, "", 1)]
        return [Change(at, at + 1, self.word, 0.9) for at, char in enumerate(passage.text) if char == "?"]

    def study(self, passages, field):
        words = " ".join(passage.text for passage in passages).split()
        return Commonest(max(words, key=words.count))

    def learn(self, passages, truths, field, folder):
        (folder / "word.txt").write_text(truths[0].split()[0])
        return {"options": {"path": folder / "word.txt"}}


class Options(ocrctl.PluginOptions):
    path: ocrctl.ProfilePath | None = None


class Plugins:
    @ocrctl.hookimpl
    def ocrctl_postprocessors(self):
        return [ocrctl.Plugin("commonest", lambda own: Commonest(own.path.read_text() if own.path else "?"), Options)]


@pytest.fixture
def profile(write):
    path = write("p.yaml", "fields: {text: {running: true, postprocessors: [commonest]}}")
    return ocrctl.load_profile(path, plugins=[Plugins()])


def test_a_batch_is_studied_first_and_leaves_no_trace(profile):
    results = profile.correct_records([{"text": "a ?"}, {"text": "crash"}, {"text": "fig fig"}], batch=True)
    first, second, _ = (result.fields["text"] for result in results)
    assert (first.value, second.value, second.status) == ("a fig", "crash", "error")
    assert "commonest" in second.reason
    assert profile.correct("text", "a ?").value == "a ?"


def test_training_keeps_what_a_reviser_learns(profile, write, tmp_path):
    read, true = write("read/a.txt", "? " * 100), write("true/a.gt.txt", "plum " * 100)
    ocrctl.train(read.parent, profile, tmp_path / "trained", truth=true.parent)
    trained = ocrctl.load_profile((tmp_path / "trained").rename(tmp_path / "moved"), plugins=[Plugins()])
    assert trained.correct("text", "a ?").value == "a plum"


def test_running_text_is_scored_by_its_words(run, write, fixes):
    write("read.txt", "tbe cat aud tbe aud ofthe gov-\nernment wcre here")
    write("true.txt", "The cat and the aud of the government were here")
    report = json.loads(run("evaluate", "read.txt", *fixes, "--truth", "true.txt", "--json", "--max-error", "50%").out)
    counts = {key: (own["count"], own["total"]) for key, own in report["overall"].items() if "count" in own}
    assert counts == {"fixed": (5, 6), "broken": (1, 4), "removed": (4, 6)}
    assert [report["overall"][key]["word_error"]["count"] for key in ("read", "corrected")] == [6, 2]
    assert [report["overall"]["gate"][key]["count"] for key in ("accepted", "real_error")] == [5, 1]


def test_strategies_are_compared_by_their_words(run, write, fixes):
    for number in range(8):
        write(f"read/{number}.txt", "tbe cat wcre")
        write(f"true/{number}.txt", "the cat were")
    ran = run("compare", "read", *fixes, "--truth", "true", "--html", "page.html")
    assert "fixes.yaml is best: 66.7% of words right" in ran.out
    assert "wcre" not in Path("page.html").read_text()
    assert "tbe" in Path("page.html").read_text()


def test_whoever_chooses_among_a_changes_rivals_has_the_last_word_on_its_confidence():
    offered, chosen = Change(0, 3, "the", 0.5, rivals=[("she", 0.4)]), Change(0, 3, "she", 0.8)
    assert composed([offered], [chosen], "the cat") == [chosen]
    assert composed([offered._replace(rivals=())], [chosen], "the cat")[0].confidence == 0.4
    assert revised(Passage("the cat"), [offered]).words == (Word(0, 3, 0.5, [("she", 0.4)]),)
