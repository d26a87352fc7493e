"""What `context` takes from the engine, the run, training and the user's n-grams. Its word list here is small."""

import random

import pytest

import ocrctl

WORDS = "the:900 a:300 of:300 and:300 is:200 in:200 we:100 saw:50 cat:20 cot:20 cut:20 sat:20 on:100 mat:20 house:30"
WORDS += " horse:30 red:30 old:30 river:30 town:30 window:20 water:20 went:30 with:90 was:90 wall:15 ball:90"


@pytest.fixture
def words(write):
    path = write("words.csv", "value,count\n" + WORDS.replace(" ", "\n").replace(":", ","))
    return {"use": "words", "general": False, "path": str(path)}


@pytest.fixture
def load(words):
    def profile(*chain, plugins=()):
        keys = {
            "fields.text.constraint": words,
            "language": "xx",
            "fields.text.postprocessors": [*chain] or ["context"],
        }
        return ocrctl.load_profile("text", keys, plugins=plugins)

    return profile


@pytest.fixture
def pages(write, words):
    """An engine that reads a third of all w's as k, with its truth, and a profile."""
    rng, pairs = random.Random(1), [each.split(":") for each in WORDS.split()]
    for number in range(4):
        truth = " ".join(rng.choices([word for word, _ in pairs], [int(count) for _, count in pairs], k=400))
        truth += ". We saw Zorblat and Zorblat."
        write(f"true/{number}.txt", truth)
        write(f"pages/{number}.txt", "".join("k" if c == "w" and rng.random() < 0.33 else c for c in truth))
    write("small.yaml", f"extends: text\nlanguage: xx\nfields: {{text: {{constraint: {words}}}}}")


def test_the_engines_rivals_decide(load):
    for rival in "cat", "cot":
        passage = ocrctl.Passage("we saw the c#t.", [ocrctl.Word(11, 15, 0.5, [(f"{rival}.", 0.4)])])
        assert load().correct("text", passage).value == f"we saw the {rival}."


def test_the_engines_characters_decide(load):
    for char in "ao":
        slots = [[["c", 1.0]], [["x", 0.6], [char, 0.4]], [["t", 1.0]]]
        assert load().correct("text", {"alternatives": slots}).value == f"c{char}t"


def test_a_real_word_is_changed_only_if_the_engine_doubts_it():
    def corrected(confidence):
        words = [
            ocrctl.Word(0, 3, 0.9),
            ocrctl.Word(4, 7, 0.9),
            ocrctl.Word(8, 11, confidence),
            ocrctl.Word(12, 17, 0.9),
        ]
        return english.correct("text", ocrctl.Passage("she was hot there", words)).value

    english = ocrctl.load_profile("text")
    assert (corrected(0.999), corrected(0.1)) == ("she was hot there", "she was not there")


def test_a_short_fields_lattice_is_read_through_the_word_list(words):
    keys = {"type": "any", "hypotheses": "alternatives", "constraint": words, "postprocessors": ["context"]}
    profile = ocrctl.load_profile("forms", {"fields.line": keys, "language": "xx"})
    slots = [[[char, 1.0]] for char in "the cxt sat on the m at"]
    slots[5], slots[20] = [["x", 0.6], ["o", 0.4]], [[" ", 0.6], ["", 0.4]]
    result = profile.correct("line", {"alternatives": slots})
    assert result.value == "the cot sat on the mat"
    assert 0.5 < result.confidence < 1


def test_the_users_bigrams_decide(load, write):
    for word in "house", "horse":
        ngrams = write(f"{word}.csv", f"value,count\nred {word},400\nthe red,400\n")
        assert load({"use": "context", "ngrams": ngrams}).correct("text", "the red ho#se").value == f"the red {word}"


def test_a_table_without_pairs_is_refused(load, write):
    result = load({"use": "context", "ngrams": write("one.txt", "house\n")}).correct("text", "the house")
    assert "one.txt: expected pairs of words" in result.reason


def test_the_next_reviser_sees_the_rivals_of_a_change(load):
    class Spy:
        def revise(self, passage, field, /):
            self.passage = passage
            return []

        @ocrctl.hookimpl
        def ocrctl_postprocessors(self):
            return [ocrctl.Plugin("spy", lambda _: self, ocrctl.PluginOptions, summary="Looks.")]

    load("context", "spy", plugins=[spy := Spy()]).correct("text", "ofthe old ho#se")
    word = spy.passage.words[-1]
    chosen = spy.passage.text[word.start : word.end]
    assert {chosen, *dict(word.rivals)} >= {"house", "horse", "ho#se"}
    assert 0.7 < word.confidence + sum(dict(word.rivals).values()) <= 1 + 1e-6

    text = "we saw the red cat"
    result = load({"use": "context", "rivals": 1e-9}, "spy", plugins=[spy]).correct("text", text)
    assert (result.value, result.changes) == (text, ())
    assert "cot" in dict(spy.passage.words[-1].rivals)


def test_a_run_learns_its_engines_habits(pages, run, write):
    write("pages/last.txt", "the old kall")
    alone, together = (
        run("correct", each, "--profile", "small.yaml", "--to", "jsonl") for each in ("pages/last.txt", "pages")
    )
    assert [ran.lines[-1]["fields"]["text"]["value"] for ran in (alone, together)] == ["the old ball", "the old wall"]


@pytest.mark.parametrize("truth", [(), ("--truth", "true")])
def test_training_keeps_habits_and_names(pages, run, write, truth):
    assert run("train", "pages", "--profile", "small.yaml", *truth, "-o", "mine").code == 0
    write("new.txt", "the old kall of Zorbiat")
    assert run("correct", "new.txt", "--profile", "mine").out == "the old wall of Zorblat"
