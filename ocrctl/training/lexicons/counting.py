"""Count the unigrams and bigrams of a corpus."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ocrctl.toolkit.text.tokens import APOSTROPHES, HYPHENS, find_tokens

JOINTS = frozenset(APOSTROPHES + HYPHENS)


def count_corpus(texts: Iterable[str]) -> tuple[Counter[str], Counter[str]]:
    """Count the lower-cased words and bigrams (`first second`) in some texts."""
    from nltk import FreqDist, bigrams  # slow to import; neither needs any of nltk's data

    words, pairs = FreqDist(), FreqDist()
    for text in texts:
        runs = list(_runs(text))
        words.update(Counter(word for run in runs for word in run))
        pairs.update(Counter(" ".join(pair) for run in runs for pair in bigrams(run)))
    return Counter(words), Counter(pairs)


def _runs(text: str) -> Iterator[list[str]]:
    """The stretches of words that no punctuation, number or blank line divides."""
    run: list[str] = []
    done = 0
    for start, end, word, fixed in find_tokens(text):
        gap, done = text[done:start], end
        is_word = not fixed and not any(map(str.isdigit, word))
        if not is_word or not (gap in JOINTS or (gap.isspace() and gap.count("\n") < 2)):
            yield run
            run = []
        if is_word:
            run.append(word.lower())
    yield run
