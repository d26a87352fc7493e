"""Building the layered dictionaries of a collection, as a folder that is a profile."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ocrctl.batch.inputs import StrPath, as_names
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import protecting_inputs
from ocrctl.core.io.output_folders import OutputFolders
from ocrctl.core.io.wordlists import merge_lexicons, write_lexicon
from ocrctl.core.io.yaml_files import dump
from ocrctl.core.pipeline.plan import Plan
from ocrctl.profile import load_profile, plan_of
from ocrctl.training.lexicons.counting import count_corpus
from ocrctl.training.lexicons.harvest import Collection, harvest_words
from ocrctl.training.lexicons.known import known_words, text_field
from ocrctl.training.lexicons.layers import BIGRAMS, CORPUS, HARVEST, NAMES, WORDS, Base
from ocrctl.training.lexicons.texts import read_texts

CORPUS_SHARE, HALF_CORPUS = 0.5, 100_000  # the share of a huge corpus, and the number of words that earns half of it
TERM, MOST_SHARE = 2e-5, 0.2  # a listed word's mean probability, and the limit for the word lists or the harvest
HARVEST_COUNT = 3  # the least count of a harvested word, unless `min_count` is higher

Paths = StrPath | Iterable[StrPath]
Counts = Mapping[str, float]
_FOLDERS = OutputFolders("lexicon build", "lexicon.json")


@dataclass(frozen=True)
class BuiltLexicon:
    """What `build_lexicon` wrote."""

    tables: Mapping[str, int]
    """The number of values in each file."""
    documents: int
    failures: int
    """The documents that could not be read."""


class _Reader:
    def __init__(self, plan: Plan, report: Callable[[str], None] | None, format_name: str | None) -> None:
        self._plan, self._report, self._format = plan, report, format_name
        self.documents = self.failures = 0

    def texts(self, names: Sequence[str]) -> Iterator[str]:
        for each in read_texts(self._plan, names, self._fail, self._format):
            self.documents += 1
            yield each.text

    def _fail(self, message: str) -> None:
        if not self._report:
            raise InputError(message)
        self.failures += 1
        self._report(message)


@protecting_inputs()
def build_lexicon(
    output: StrPath,
    *,
    corpus: Paths = (),
    words: Paths = (),
    names: Paths = (),
    collection: Paths = (),
    harvest: int = 1000,
    min_count: float = 0,
    profile: StrPath = "text",
    language: str | None = None,
    column: str | None = None,
    encoding: str | None = None,
    input_format: str | None = None,
    report: Callable[[str], None] | None = None,
    plugins: Iterable[object] = (),
) -> BuiltLexicon:
    """Build a lexicon folder: word lists, bigrams, and a profile that adds them to another.

    Args:
        output: The folder to write.
        corpus: Correct text, as documents, folders or tables.
        words: Word lists.
        names: Lists of names.
        collection: OCR output, as documents, folders or tables, from which to harvest frequent unknown words.
        harvest: The most words to harvest.
        min_count: Words and bigrams of `corpus` and `collection` that are rarer than this are left out.
        profile: The profile to extend.
        language: Overrides the profile's language.
        column: The column of the lists that holds the values.
        encoding: The encoding of the inputs. By default it is detected.
        input_format: The format of the documents. By default it is detected.
        report: Called with a message for each unreadable document, which is then skipped.
        plugins: Plugins to register besides the installed ones.

    Raises:
        InputError: There is nothing to build from, `output` cannot be replaced, or an input is unreadable and `report`
            does not cover it.
        ProfileError: The profile has no running-text field with the `words` constraint.
    """
    corpus, words, names, collection = map(as_names, (corpus, words, names, collection))
    if not (corpus or words or names or collection):
        raise InputError("there is nothing to build from; give a corpus, a collection, or lists of words or names")
    if harvest < 1:
        raise InputError(f"the harvest must be of at least 1 word, not {harvest}")
    folder, overrides = Path(output), {"language": language, "formats.all.encoding": encoding}
    plan = plan_of(load_profile(profile, {key: value for key, value in overrides.items() if value}, plugins=plugins))
    base = Base(plan, isinstance(profile, str) and profile in plan.host.profiles, folder)
    _FOLDERS.check(folder)
    reader = _Reader(plan, report, input_format)

    tables: dict[str, Counts] = {}
    shares: dict[str, float] = {}
    for table, lists in ((WORDS, words), (NAMES, names)):
        if lists:
            tables[table] = merge_lexicons(map(Path, lists), column, encoding)
            if not any(char.isalnum() for value in tables[table] for char in value):
                raise InputError(f"there are no words in {', '.join(lists)}")
    if words:
        shares[WORDS] = min(TERM * len(tables[WORDS]), MOST_SHARE)
    if corpus:
        tables |= _corpus_tables(reader.texts(corpus), min_count)
        size = sum(tables[CORPUS].values())
        shares[CORPUS] = CORPUS_SHARE * size / (size + HALF_CORPUS)
    if collection:
        counted = Collection(reader.texts(collection), _known(plan, tables, shares))
        errors = plan.plugins(text_field(plan))["error_model"][0].build()
        if found := harvest_words(counted, errors, harvest, max(min_count, HARVEST_COUNT)):
            tables[HARVEST], shares[HARVEST] = found, min(sum(found.values()) / counted.size, MOST_SHARE)
        elif not counted.size:
            raise InputError(f"the collection has no words: {', '.join(collection)}")

    document = base.extended(tables, shares, language)
    with _FOLDERS.new(folder) as draft:
        for table, counts in tables.items():
            with (draft / table).open("wb") as file:
                write_lexicon(counts, file)
        (draft / "profile.yaml").write_text(dump(document), "utf-8")
    sizes = {table: len(counts) for table, counts in tables.items()}
    return BuiltLexicon(sizes, reader.documents, reader.failures)


def _corpus_tables(texts: Iterable[str], least: float) -> dict[str, Counts]:
    words, pairs = (_ranked(counts, least) for counts in count_corpus(texts))
    if not words:
        raise InputError("the corpus has no words" + (f" that are counted {least:g} times" if least > 1 else ""))
    return {CORPUS: words, BIGRAMS: pairs} if pairs else {CORPUS: words}


def _ranked(counts: Counter[str], least: float) -> Counts:
    return dict(sorted((each for each in counts.items() if each[1] >= least), key=lambda each: (-each[1], each[0])))


def _known(plan: Plan, tables: Mapping[str, Counts], shares: Counts) -> dict[str, float]:
    """Return the probability of each word in the base profile and in the new tables."""
    known = known_words(plan)
    for table in tables.keys() - {BIGRAMS}:
        scale = shares.get(table, TERM) / sum(tables[table].values())
        for value, count in tables[table].items():
            for word in re.findall(r"[^\s\-‐.,]+", value.lower().replace("’", "'")):
                known[word] = max(known.get(word, 0.0), count * scale)
    return known
