"""Alternative spellings of a table's values: aliases, abbreviations, and inverted or bilingual names."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path

from ocrctl import ProfileError, fold, read_rows
from ocrctl.plugins.constraints.table.rows import hint, plain, tidy

OTHER_FORM = 0.5  # how often an alias, a variant or an abbreviation is written, beside the table's own spelling
_NAME = re.compile(r"[^\W\d_]{2}")
_INVERTED = re.compile(r"([^,\d]+), ([^,\d]+)")


class Forms:
    def __init__(self, aliases: Mapping[str, list[str]], words: Mapping[str, list[str]], variants: bool) -> None:
        self._aliases, self._variants = aliases, variants
        self._words = {fold(word): [full, *short] for full, short in words.items() for word in (full, *short)}

    def of(self, value: str) -> dict[str, float]:
        """Return the forms of a value with their weights. Of forms with the same letters, only the first is kept."""
        texts = [value, *self._aliases.get(fold(value), ())]
        if self._variants:
            texts += _variants(value)
        if self._words:
            texts += [other for text in texts for other in self._reworded(text)]
        distinct: dict[str, str] = {}
        for text in texts:
            distinct.setdefault(plain(text), text)
        return dict.fromkeys(distinct.values(), OTHER_FORM) | {value: 1.0}

    def _reworded(self, text: str) -> list[str]:
        """Return each text in which one word is abbreviated or spelled out."""
        words = text.split(" ")
        return [
            " ".join([*words[:place], other, *words[place + 1 :]])
            for place, word in enumerate(words)
            for other in self._words.get(fold(word), ())
        ]


def _variants(value: str) -> list[str]:
    """Return each of the names between slashes, also uninverted: `Coruña, A` gives `A Coruña`."""
    names = [name.strip() for name in value.split("/")]
    if not all(map(_NAME.search, names)):
        return []
    uninverted = [_uninvert(name) for name in names]
    return [*names, *uninverted, "/".join(uninverted), "/".join(reversed(uninverted))]


def _uninvert(name: str) -> str:
    if not (match := _INVERTED.fullmatch(name)):
        return name
    noun, article = match.groups()
    return article + noun if article.endswith(("'", "’")) else f"{article} {noun}"


def read_aliases(
    source: Path | Mapping[str, str], values: Collection[str], field: str, encoding: str | None
) -> dict[str, list[str]]:
    """Return the aliases of each folded value. A file may have a header, and values that the table lacks."""
    known = {fold(value) for value in values}
    if isinstance(source, Path):
        pairs = [(cells[0], cells[-1]) for _, cells in read_rows(source, encoding=encoding) if len(cells) > 1]
    else:
        pairs = list(source.items())
    aliases = defaultdict(list)
    for alias, value in pairs:
        if (folded := fold(tidy(value))) in known and tidy(alias):
            aliases[folded].append(tidy(alias))
        elif not isinstance(source, Path):
            raise ProfileError(f"aliases.{field}.{alias}: the table has no value '{value}'. {hint(value, values)}")
    if isinstance(source, Path) and not aliases:
        raise ProfileError(f"aliases.{field}: the last column of {source} has none of the table's values")
    return aliases
