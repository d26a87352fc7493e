"""The confidences that an outside engine gives its readings."""

import json
import math
import random
import string

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl.core.correction.engine_confidence import character_confidences, with_misreadings
from ocrctl.core.io.cells import tidy


def scored(text, confidence):
    return {"text": text, "confidence": confidence}


@pytest.mark.parametrize(
    ("field", "text"), [("surname", "GARCIA"), ("digits", "48213"), ("zip", "90210"), ("text", "see above")]
)
def test_the_result_is_no_surer_than_the_engine_allows(forms, field, text):
    results = [forms.correct(field, scored(text, each)) for each in (0.05, 0.4, 0.9, 1)]
    assert [each.confidence for each in results] == sorted({each.confidence for each in results})
    assert (results[0].status, results[0].confidence < 0.5) == ("review", True)
    assert results[-1] == forms.correct(field, text) == forms.correct(field, {"text": text, "confidence": None})


def test_a_batch_of_sure_values_does_not_carry_an_unsure_one(forms):
    records = [{"surname": "GARCIA"}] * 500 + [{"surname": ocrctl.Reading("GARCIA", confidence=0.05)}]
    *sure, unsure = (each.fields["surname"].status for each in forms.correct_records(records, batch=True))
    assert (set(sure), unsure) == ({"accepted"}, "review")


def test_an_edit_goes_where_the_confidence_is_low(write):
    names = write("names.txt", "CAT\nBAD\n")
    profile = ocrctl.load_profile("forms", {"fields.word": {"constraint": {"use": "lexicon", "path": str(names)}}})
    for scores, value in (([0.3, 1, 1], "CAT"), ([1, 1, 0.3], "BAD")):
        assert profile.correct("word", {"text": "BAT", "character_confidences": scores}).value == value


def test_a_guessed_digit_is_not_taken_for_one_that_the_engine_offered(forms):
    assert forms.correct("zip", scored("9021", 0.9)).status == "review"


def test_a_group_confirms_an_unsure_reading_only_with_evidence(forms):
    def correct(**cells):
        return next(iter(forms.correct_records([cells]))).fields

    assert correct(zip="90210", city=scored("BEVERLY HILLS", 0.05), state="CA")["city"].status == "accepted"
    assert correct(zip=scored("90210", 0.05), city="BEVERLY HILLS", state="CA")["zip"].status == "review"
    assert correct(zip=scored("90210", 0.05), city=scored("BEVERLY HILLS", 0.05))["zip"].status == "review"


def test_running_text_flags_an_unreliable_word_or_reading():
    profile, text = ocrctl.load_profile("text"), "The old horse was for sale."
    result = profile.correct("text", {"text": text, "word_confidences": [0.9, 0.9, 0.05, 0.9, 0.9, 0.9]})
    assert [(each.before, each.status) for each in result.changes] == [("horse", "review")]
    assert profile.correct("text", scored(text, 0.05)).status == "review"
    assert profile.correct("text", scored(text, 0.95)).status == "accepted"


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"confidence": 87}, "'confidence' must be a number from 0 to 1, not 87; divide a percentage by 100"),
        ({"confidence": math.nan}, "'confidence' must be a number from 0 to 1"),
        ({"confidence": "high"}, "not str"),
        ({"confidence": True}, "not bool"),
        ({"word_confidences": [0.5]}, "a number for each word: 2, not 1"),
        ({"character_confidences": 0.5}, "must be a list"),
        ({"word_confidences": [0.5, -1]}, "each of 'word_confidences'"),
    ],
)
def test_a_bad_confidence_is_an_error_that_says_why(forms, keys, reason):
    for cell in ({"text": "DE LEON", **keys}, ocrctl.Reading("DE LEON", **keys)):
        result = forms.correct("surname", cell)
        assert (result.status, reason in result.reason, "DE LEON" in result.read) == ("error", True, True)


@pytest.mark.parametrize(
    "keys",
    [
        {"text": None},
        {"doubt": 1},
        {"alternatives": ["AB"]},
        {"alternatives": [[("A", math.nan)]]},
        {"ctc": [[1.0]]},
        {"ctc": np.full((1, 2), -3.0), "classes": ["", "A"]},
        {"classes": ["A"], "ctc": np.full((1, 2), 0.5)},
        {"ink": np.zeros(3)},
        {"classifier": "knn"},
        {"confidence": 87},
        {"character_confidences": [1, 1]},
    ],
)
def test_a_malformed_reading_is_blamed_on_its_recognizer(keys):
    class Hooks:
        @ocrctl.hookimpl
        def ocrctl_recognizers(self):
            return [ocrctl.Plugin("mine", lambda _: lambda images: [ocrctl.Reading(**{"text": "A", **keys})])]

    profile = ocrctl.load_profile("forms", {"defaults.recognizer": "mine"}, plugins=[Hooks()])
    reason = profile.correct("surname", np.zeros((4, 4), np.uint8)).reason
    assert reason.startswith(f"the recognizer 'mine' broke its contract: in its Reading, '{next(iter(keys))}'")


@given(st.text("AB1 e\u0301\u00a0", max_size=12), st.floats(0, 1))
def test_the_reading_stays_the_best_path_of_a_lattice_of_probabilities(forms, text, confidence):
    scores = character_confidences(ocrctl.Reading(text, confidence=confidence))
    assert len(scores) == len(tidy(text))
    plain = ocrctl.Lattice.from_text(tidy(text))
    rated = ocrctl.Lattice(plain.text, 0.0, plain.nodes, plain.arcs, character_confidences=scores)
    model = ocrctl.profile.plan_of(forms).corrector("surname").field.error_model
    arcs = with_misreadings(rated, model, string.ascii_lowercase).arcs
    assert (np.bincount(arcs["source"], np.exp(-arcs["cost"])) <= 1.0001).all()
    again = ocrctl.Lattice.from_arcs((a, b, chr(label) if label >= 0 else "", c) for a, b, label, c in arcs.tolist())
    assert again.text == plain.text


def test_training_learns_an_engine_s_scale(forms, write, tmp_path):
    """This engine says 0.3 when it is right, and 0.1 when it may well be wrong."""
    rng, lines, truth = random.Random(0), [], ["id,digits"]
    for number in range(600):
        value, is_unsure = str(rng.randrange(10_000, 99_990)), rng.random() < 0.2
        read = value[:-1] + rng.choice(string.digits) if is_unsure and rng.random() < 0.6 else value
        lines.append(json.dumps({"id": str(number), "digits": scored(read, 0.1 if is_unsure else 0.3)}))
        truth.append(f"{number},{value}")
    ocrctl.train(write("in.jsonl", "\n".join(lines)), forms, tmp_path / "out", truth=write("t.csv", "\n".join(truth)))
    trained = ocrctl.load_profile(tmp_path / "out")
    assert forms.correct("digits", scored("48213", 0.3)).confidence < 0.5
    assert trained.correct("digits", scored("48213", 0.3)).confidence > 0.95
    assert 0.3 < trained.correct("digits", scored("48213", 0.1)).confidence < 0.65


def test_cloud_form_fields_keep_their_confidence(run, write):
    def block(name, kind, links=(), **keys):
        relationships = [{"Type": link, "Ids": [other]} for link, other in links]
        return {"Id": name, "BlockType": kind, "Relationships": relationships, **keys}

    def textract(whole, word):
        blocks = [
            block("k", "KEY_VALUE_SET", [("VALUE", "v"), ("CHILD", "a")], EntityTypes=["KEY"]),
            block("v", "KEY_VALUE_SET", [("CHILD", "b")], EntityTypes=["VALUE"], Confidence=whole),
            block("a", "WORD", Text="Surname"),
            block("b", "WORD", Text="GARCIA", Confidence=word),
        ]
        return {"DocumentMetadata": {"Pages": 1}, "Blocks": blocks}

    def azure(confidence):
        pair = {"key": {"content": "Surname"}, "value": {"content": "GARCIA"}, "confidence": confidence}
        return {"status": "succeeded", "analyzeResult": {"modelId": "prebuilt-document", "keyValuePairs": [pair]}}

    responses = [textract(99, 99), textract(5, 99), textract(99, 5), azure(0.99), azure(0.05)]
    paths = [write(f"{number}.json", json.dumps(each)) for number, each in enumerate(responses)]
    lines = run("correct", *paths, "--profile", "forms", "--to", "jsonl").lines
    assert [line["fields"]["Surname"]["status"] == "accepted" for line in lines] == [True, False, False, True, False]
