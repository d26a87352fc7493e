import socket
from pathlib import Path

import pytest
import yaml

import ocrctl
from ocrctl.plugins.error_models import shapes
from ocrctl.training.lexicons.harvest import Collection, harvest_words

KNOWN = {"the": 0.05, "of": 0.03, "which": 0.002, "shall": 1e-3, "such": 1e-3, "some": 1e-3, "house": 1e-3}
KNOWN |= {"government": 1e-4, "director": 1e-4, "sailor": 1e-4, "style": 1e-5}


@pytest.fixture
def base(write):
    """A profile with a small list of its own, which is quick to load."""
    write("base/general.csv", "value,count\n" + "".join(f"{word},{chance}\n" for word, chance in KNOWN.items()))
    keys = "{constraint: {general: false, path: general.csv}, error_model: uniform, postprocessors: [norvig]}"
    return write("base/profile.yaml", f"extends: text\nfields: {{text: {keys}}}").parent


def harvested(text, most=1000):
    return harvest_words(Collection([text], KNOWN), shapes.build(shapes.Options()), most, 3)


def profile_in(folder):
    return yaml.safe_load(Path(folder, "profile.yaml").read_text())


def test_the_harvest_takes_names_and_terms_and_no_errors():
    right = "the house of the director, which " * 200 + "Windarra's picul. Windarra, Stoyle. " * 9 + "Wombat " * 2
    errors = "tbe " * 30 + "tlie whicb, Windarro, gov ernment, houseof, Directorof, gov&rnment, x1y " * 3
    assert harvested(right + errors) == {"windarra": 18, "picul": 9, "stoyle": 9}
    assert harvested(right + errors, most=1) == {"windarra": 18}


def test_a_habit_gives_away_a_word_that_is_never_read_right():
    right = "the house " * 500 + "failor " * 9
    assert harvested(right) == {"failor": 9}
    assert harvested(right + "fhall fuch fome houfe " * 30) == {}


def test_a_corpus_gives_words_and_pairs_without_the_network(run, write, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", None)
    write("books/a.txt", "The wool-shed, the WOOL\nbar-\nque 12 the\n\nend.")
    assert run("lexicon", "build", "--corpus", "books", "--language", "fr", "-o", "out").code == 0
    assert ocrctl.read_lexicon(Path("out/corpus.csv")) == {"the": 3, "wool": 2, "shed": 1, "barque": 1, "end": 1}
    assert ocrctl.read_lexicon(Path("out/bigrams.csv")) == {"the wool": 2, "wool shed": 1, "wool barque": 1}
    written = profile_in("out")
    assert (written["version"], written["extends"], written["language"]) == (1, "text", "fr")
    assert written["fields"]["text"]["postprocessors"] == {"context": {"ngrams": ["bigrams.csv"]}}
    assert ocrctl.load_profile("out").fields == ("text",)


def test_a_table_gives_only_its_text(tmp_path, write):
    table = write("t.csv", "id,title,text\n1,Wool,the barque\n2,Tea,the end\n")
    assert ocrctl.build_lexicon(tmp_path / "out", corpus=table).documents == 2
    assert ocrctl.read_lexicon(tmp_path / "out/bigrams.csv") == {"the barque": 1, "the end": 1}


def test_the_folder_is_a_profile_with_every_layer(run, write, base, tmp_path):
    write("ocr/1.txt", "the Windarra house, the picul, the barque. " * 5)
    layers = "--corpus", write("a.txt", "the barque"), "--words", write("terms.txt", "picul\n")
    layers += "--names", write("n.txt", "Oyelaran"), "--collection", "ocr"
    assert run("lexicon", "build", *layers, "-p", base, "-o", "out").code == 0
    assert Path("out/harvest.csv").read_text() == "value,count\nwindarra,5\n"
    text = profile_in("out")["fields"]["text"]
    assert text["constraint"]["path"] == ["../base/general.csv", "words.csv", "corpus.csv", "harvest.csv"]
    assert text["postprocessors"] == {"norvig": {"names": ["names.csv"]}}
    corrected = ocrctl.load_profile(tmp_path / "out").correct("text", "tbe barquc plcul of Wlndarra, Oyelarau")
    assert corrected.value == "the barque picul of Windarra, Oyelaran"


def test_a_folder_replaces_only_an_untouched_build(run, write):
    build = "lexicon", "build", "--words", write("terms.txt", "picul\n"), "-o"
    assert run(*build, "out").code == run(*build, "out").code == 0
    write("out/words.csv", "mine")
    write("notes/mine.txt", "mine")
    for taken in ("out", "notes", "terms.txt"):
        assert "choose another name" in run(*build, taken).err
    assert Path("out/words.csv").read_text() == "mine"


def test_a_newer_build_and_the_working_directory_stay(run, write):
    build = "lexicon", "build", "--words", write("terms.txt", "picul\n"), "-o"
    write("out/lexicon.json", '{"version": 2, "files": {}}')
    assert "a newer ocrctl" in run(*build, "out").err
    assert "the working directory" in run(*build, ".").err


def test_a_folder_cannot_extend_itself(run, write):
    build = "lexicon", "build", "--words", write("terms.txt", "picul\n"), "-o", "out"
    assert run(*build).code == 0
    assert "which its profile needs" in run(*build, "-p", "out").err


def test_a_damaged_document_fails_alone(run, write):
    write("books/a.txt", "the barque")
    write("books/b.xml", "<alto><Layout>")
    ran = run("lexicon", "build", "--corpus", "books", "-o", "out")
    assert (ran.code, "b.xml" in ran.err, Path("out/corpus.csv").exists()) == (1, True, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o out", "give files to count"),
        ("--corpus a.txt", "name it with -o"),
        ("--corpus a.txt a.txt -o out", "before each file"),
        ("--corpus numbers.txt -o out", "the corpus has no words"),
        ("--words dots.txt -o out", "no words in dots.txt"),
        ("--corpus a.txt --min-count 2 -o out", "counted 2 times"),
        ("--corpus a.txt -p forms -o out", "no field of running text"),
        ("--corpus a.txt --language xx -o out", "no word list for the language 'xx'"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(run, write, tmp_path, arguments, message):
    given = {write("a.txt", "the barque"), write("numbers.txt", "12 34"), write("dots.txt", "...")}
    ran = run("lexicon", "build", *arguments.split())
    assert (ran.code, set(tmp_path.iterdir())) == (2, given)
    assert message in ran.err
