"""The tables of words that ship with ocrctl, by language."""

from pathlib import Path

_FOLDER = Path(__file__).parents[2] / "data" / "text"


def dictionary_words(language: str) -> Path | None:
    """A `value,count` table of the words that a spelling dictionary has."""
    return _table(language, "words")


def book_bigrams(language: str) -> Path | None:
    """The same for pairs of words, counted in books. Only the commonest are listed."""
    return _table(language, "bigrams")


def written_ngrams(language: str) -> Path | None:
    """The same for the words and the pairs of the lines that the line network learned from. All are listed."""
    return _table(language, "lines")


def _table(language: str, kind: str) -> Path | None:
    path = _FOLDER / f"{language}.{kind}.csv.gz"
    return path if language.isalpha() and path.is_file() else None
