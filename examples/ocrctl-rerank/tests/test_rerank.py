"""These download distilbert/distilgpt2 from Hugging Face, which is 350 MB."""

import pytest
import torch
import transformers

import ocrctl
import ocrctl_rerank
from ocrctl.testing import check_plugin
from ocrctl_rerank.model import LanguageModel
from ocrctl_rerank.reviser import Options, build

MODEL = "distilbert/distilgpt2"


def load(model=MODEL):
    chain = [{"use": "context", "rivals": 0.005}, {"use": "rerank", "model": model}]
    return ocrctl.load_profile("reranked", {"fields.text.postprocessors": chain}, plugins=[ocrctl_rerank])


def test_it_keeps_the_contract():
    check_plugin("rerank", {"model": MODEL}, plugins=[ocrctl_rerank])


def test_one_pass_scores_as_a_pass_for_each_text_does():
    groups = [
        [" She rode her horse home", " She rode her hoarsely homewards"],
        [" She rode away", " She rode a way", " She road away"],
    ]
    tokenizer = transformers.AutoTokenizer.from_pretrained(MODEL)
    network = transformers.AutoModelForCausalLM.from_pretrained(MODEL)

    def alone(text):
        tokens = torch.tensor([[tokenizer.bos_token_id, *tokenizer(text).input_ids]])
        with torch.inference_mode():
            return float(network(tokens).logits[0, :-1].log_softmax(1).gather(1, tokens[0, 1:, None]).sum())

    for texts, scores in zip(groups, LanguageModel(MODEL).score(groups), strict=True):
        leads = [each.log_probability - scores[0].log_probability for each in scores]
        assert leads == pytest.approx([alone(text) - alone(texts[0]) for text in texts], abs=0.01)


@pytest.mark.parametrize(
    ("text", "chosen"),
    [("The rider saddled his hose and rode away.", "horse"), ("They bought a three-bedroom hose in town.", "house")],
)
def test_the_context_chooses_between_equal_rivals(text, chosen):
    start = text.index("hose")
    word = ocrctl.Word(start, start + 4, confidence=0.1, rivals=(("house", 0.45), ("horse", 0.45)))
    (change,) = build(Options(model=MODEL)).revise(ocrctl.Passage(text, (word,)), None)
    assert change[:3] == (start, start + 4, chosen)


def test_it_follows_context_and_leaves_the_rest_alone():
    profile = load()
    assert profile.correct("text", "Tbe com mittee  rnet\r\non Monday.").value == "The committee  met\r\non Monday."
    assert profile.correct("text", "The bridge was opened last year.").changes == ()


def test_a_folder_that_is_no_model_is_named(tmp_path):
    with pytest.raises(ocrctl.ProfileError, match="cannot load the language model"):
        load(str(tmp_path)).correct("text", "Tbe end")
