import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy.stats import norm
from support.cursive import line, page

import ocrctl
from ocrctl.plugins.recognizers import hmm
from ocrctl.plugins.recognizers.hmm.bigram import cost_of, count_bigrams
from ocrctl.plugins.recognizers.hmm.characters import viterbi
from ocrctl.plugins.recognizers.hmm.features import FEATURES, in_context
from ocrctl.plugins.recognizers.hmm.model import load_model
from ocrctl.plugins.recognizers.hmm.paths import best_path, links_of, sample_paths
from ocrctl.plugins.recognizers.hmm.search import Graph
from ocrctl.plugins.recognizers.hmm.trainer import TRAINER
from ocrctl.toolkit.vision._archives import pack

WORDS = ["the", "moon", "hope", "near", "path", "other", "map", "top", "rope", "at"]
OPTIONS = {"gaussians": 2}


def samples(count, seed=0):
    rng = np.random.default_rng(seed)
    texts = [" ".join(rng.choice(WORDS, 3)) for _ in range(count)]
    texts[5::6] = [f"{text} {''.join(rng.choice(list('aehmnoprt'), 5))} at" for text in texts[5::6]]  # rare words
    return [ocrctl.Sample(line(text, rng.uniform(-15, 25)), text) for text in texts]


def table(folder, lines):
    for number, sample in enumerate(lines):
        Image.fromarray(sample.image).save(folder / f"{number}.png")
    rows = "".join(f'{number}.png,"{sample.label}"\n' for number, sample in enumerate(lines))
    (folder / "lines.csv").write_text(f"image,label\n{rows}")
    return folder / "lines.csv"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hmm")
    return ocrctl.train_model("hmm", table(folder, samples(50)), folder / "hand.npz", options=OPTIONS).path


@pytest.fixture(scope="module")
def read(model):
    recognize = hmm.build(hmm.Options(model=model))
    return lambda image: recognize([image])[0]


def sureness(reading):
    return [slot[0][1] for slot in reading.alternatives[::2]]


def test_it_reads_lines_that_it_has_not_seen(read):
    unseen = samples(5, seed=1)
    assert [read(sample.image).text for sample in unseen] == [sample.label for sample in unseen]


def test_it_spells_a_word_that_it_does_not_know(read):
    assert read(line("the mother at home")).text == "the mother at home"


def test_it_is_less_sure_of_what_it_cannot_read(read):
    assert min(sureness(read(line("the ruin near")))) < 0.5 < min(sureness(read(line("the other moon"))))


@pytest.mark.parametrize("marks", ["ZIGZAG 4758", "●", "|"])
def test_marks_that_it_cannot_read_at_all_are_doubted(read, marks):
    reading = read(line(marks))
    assert reading.doubt or max(sureness(reading)) < 0.5


def test_a_blank_is_empty(read):
    assert read(line(" ")).text == ""


def test_a_page_is_read_line_by_line(run, model, tmp_path):
    texts = ["the other moon", "hope at the top", "near the path"]
    Image.fromarray(page(texts, pitch=55)).save(tmp_path / "page.png")
    field = f"{{recognizer: {{use: hmm, model: {model}}}, constraint: any, postprocessors: []}}"
    (tmp_path / "mine.yaml").write_text(f"extends: handwriting\nfields:\n  text: {field}\n")
    ran = run("correct", "page.png", "--profile", "mine.yaml", "--to", "jsonl")
    assert ran.lines[0]["fields"]["text"]["value"] == "\n".join(texts)


def test_a_resumed_training_gives_the_same_bytes(tmp_path):
    options = TRAINER.options(preprocessors=(), **OPTIONS)
    data = ocrctl.Lesson(samples=samples(12), checkpoint=tmp_path / "checkpoint")

    def interrupt(done, total, remark):
        if "Gaussians" in remark and done == 8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        TRAINER.teach(replace(data, progress=interrupt), options)
    assert load_model(data.checkpoint).history["passes"] == 8
    assert TRAINER.teach(data, options) == TRAINER.teach(replace(data, checkpoint=None), options)


def test_it_adapts_to_another_pen_and_learns_its_words(model, tmp_path):
    lines = [ocrctl.Sample(np.minimum(image, np.roll(image, 2, 1)), text) for image, text, _ in samples(12, 2)]
    lines = [ocrctl.Sample(page(["theatre map", "the rope"]), "theatre map\nthe rope"), *lines]
    (tmp_path / "more.txt").write_text("another poem\n" * 2, "utf-16")
    options = {"text": str(tmp_path / "more.txt")}
    made = ocrctl.train_model("hmm", table(tmp_path, lines), tmp_path / "mine.npz", start=model, options=options)
    before, after = load_model(model), load_model(made.path)
    frames = before.framing.frames(before.framing.prepared(1 - lines[-1].image / np.float32(255)))
    old, new = (each.characters.align(frames, f" {lines[-1].label} ")[1] for each in (before, after))
    assert new < old
    assert {" theatre", " poem", *before.bigram.tokens} <= set(after.bigram.tokens)


def test_show_tells_how_it_was_made(model):
    facts, picture = ocrctl.show_model(model)
    assert (facts["classes"], facts["preprocessors"]) == (
        "aehmnoprt and the space",
        "clean, slope, slant, size (body: learned)",
    )
    assert picture.min() < 50


def test_faults_are_told(run, model, tmp_path):
    few, sound = table(tmp_path, samples(3)), load_model(model)
    (tmp_path / "newer.npz").write_bytes(pack("hmm", 2, {}))
    broken = replace(sound.characters, owners=sound.characters.owners + 1)
    (tmp_path / "broken.npz").write_bytes(sound._replace(characters=broken).to_bytes())
    reading = "correct", "0.png", "-p", "handwriting", "--set"
    for arguments, message in [
        ((*reading, "fields.text.recognizer=hmm"), "ships no model"),
        ((*reading, "fields.text.recognizer={use: hmm, model: newer.npz}"), "upgrade"),
        ((*reading, "fields.text.recognizer={use: hmm, model: broken.npz}"), "damaged"),
        (("model", "show", "hmm"), "ships no model"),
        (("model", "train", "hmm", few, "-o", "a.npz"), "at least 10 lines"),
        (("model", "train", "hmm", few, "-o", "a.npz", "--set", "language=xx"), "no word list for 'xx'"),
        (("model", "train", "hmm", few, "-o", "a.npz", "--from", model, "--set", "body=rule"), "keeps the body"),
    ]:
        ran = run(*arguments)
        assert (ran.code, message in ran.err) == (2, True), ran.err


@pytest.mark.parametrize("name", ["lengths", "owners", "staying", "listed", "axes", "means", "pairs"])
@pytest.mark.parametrize("spoil", [lambda it: it[:, None], lambda it: it.astype(np.complex64), lambda it: it[:0]])
def test_an_array_of_another_form_is_damage(model, tmp_path, name, spoil):
    with np.load(model) as saved:
        np.savez(tmp_path / "spoilt.npz", **{**saved, name: spoil(saved[name])})
    with pytest.raises(ocrctl.InputError, match="damaged"):
        load_model(tmp_path / "spoilt.npz")


def test_a_states_cost_is_that_of_its_nearest_gaussian(model):
    characters, frames = load_model(model).characters, np.random.default_rng(0).random((5, FEATURES), np.float32)
    points = (in_context(frames) @ characters.axes)[:, None]
    each = -norm.logpdf(points, characters.means, np.sqrt(characters.variances)).sum(axis=2) - np.log(
        characters.weights
    )
    wanted = [each[:, characters.owners == state].min(axis=1) for state in range(len(characters.staying))]
    assert characters.costs(frames) == pytest.approx(np.transpose(wanted), rel=1e-3)


@settings(max_examples=25)
@given(st.integers(1, 4), st.integers(0, 4), st.integers(0, 99))
def test_viterbi_finds_the_cheapest_of_all_alignments(length, spare, seed):
    rng, frames = np.random.default_rng(seed), length + spare
    costs, moves, chain = (
        rng.random((frames, 3), np.float32),
        rng.random((3, 2), np.float32),
        rng.integers(3, size=length),
    )

    def cost(places):
        return costs[np.arange(frames), chain[places]].sum() + moves[chain[places[:-1]], np.diff(places)].sum()

    cuts = itertools.combinations(range(1, frames), length - 1)
    least = min(cost(np.searchsorted(each, np.arange(frames), "right")) for each in cuts)
    places, found = viterbi(costs, chain, moves)
    assert (found, cost(places)) == pytest.approx((least, least), abs=1e-4)


@settings(max_examples=15)
@given(st.lists(st.text("ab 1,", min_size=1).map(lambda text: " ".join(text.split())), min_size=1))
def test_the_bigram_sums_to_one_after_every_token(lines):
    bigram = count_bigrams(lines, " ,1AaBb", {"abba": 0.01}, None)
    numbers = range(len(bigram.tokens))
    sums = [sum(np.exp(-cost_of(bigram.table, before, token)) for token in numbers) for before in numbers]
    assert sums == pytest.approx([1] * len(sums), abs=1e-4)


def test_paths_are_drawn_as_likely_as_they_are():
    bigram = count_bigrams(["a b", "a b", "b a", "b"], " ab", {}, None)
    a, b = bigram.tokens.index(" a"), bigram.tokens.index(" b")
    arcs = [(0, 0, 0, 0), (a, 0, 2, 1.0), (b, 0, 2, 0.5), (b, 2, 4, 1.0), (a, 0, 4, 1.5), (0, 4, 5, 0.0)]
    graph = Graph(*map(np.array, zip(*arcs, strict=True)))
    links, paths = links_of(graph, bigram.table), [[1, 3, 5], [2, 3, 5], [4, 5]]
    pairs = [itertools.pairwise([0, *graph.tokens[path]]) for path in paths]
    costs = np.array(
        [
            graph.costs[path].sum() + sum(cost_of(bigram.table, *pair) for pair in own)
            for path, own in zip(paths, pairs, strict=True)
        ]
    )
    drawn = sample_paths(graph, links, 1.0, 0.0, 1.0, 3000)
    assert [drawn.count(path) / 3000 for path in paths] == pytest.approx(
        np.exp(-costs) / np.exp(-costs).sum(), abs=0.03
    )
    assert best_path(graph, links, 1.0, 0.0) == paths[costs.argmin()]
