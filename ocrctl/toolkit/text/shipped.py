"""The word and bigram counts that ship with ocrctl. Each function returns None for a language that has none."""

from pathlib import Path

_FOLDER = Path(__file__).parents[2] / "data" / "text"


def dictionary_words(language: str) -> Path | None:
    """Return the path of a `value,count` table of a spelling dictionary's words."""
    return _table(language, "words")


def book_bigrams(language: str) -> Path | None:
    """Return the path of such a table of the commonest word bigrams in books."""
    return _table(language, "bigrams")


def written_ngrams(language: str) -> Path | None:
    """Return the path of such a table of all the words and bigrams in the line network's training data."""
    return _table(language, "lines")


def _table(language: str, kind: str) -> Path | None:
    path = _FOLDER / f"{language}.{kind}.csv.gz"
    return path if language.isalpha() and path.is_file() else None
