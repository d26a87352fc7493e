"""The rows of a weighted table, for a group of fields."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, WrapValidator

from ocrctl import PluginOptions, ProfileError, ProfilePath, Share, Table, cached
from ocrctl.plugins.constraints.table.forms import Forms, read_aliases
from ocrctl.plugins.constraints.table.rows import Rows, hint

PER_FIELD = ("columns", "aliases", "abbreviations", "keep_spelling", "prefixes")


def _file_or_mapping(written: Any, as_path: Any) -> Any:
    if not isinstance(written, dict):
        return as_path(written)
    return {str(alias): str(value) for alias, value in written.items()}


class Options(PluginOptions):
    path: ProfilePath
    """A table with a header, and a row for each combination that may occur."""
    weight: str | None = None
    """The column that weighs each row. By default they weigh the same."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The column of each field whose name is not that of its column."""
    aliases: dict[str, Annotated[ProfilePath, WrapValidator(_file_or_mapping)]] = Field(default_factory=dict)
    """By field: {alias: value}, or a table with aliases in its first column and their values in its last."""
    variants: bool = True
    """Take `Coruña, A` to be `A Coruña` too, and `Alicante/Alacant` to be either name."""
    abbreviations: dict[str, dict[str, list[str]]] = Field(default_factory=dict)
    """By field: words and the other ways to write them, such as {Saint: [St]}."""
    keep_spelling: list[str] = Field(default_factory=list)
    """The fields that keep the reading's case and accents. The others are spelled as the table spells them."""
    prefixes: dict[str, Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    """By field: how many characters the table holds, if more may follow them, as in a ZIP+4."""
    outside: Annotated[Share, Field(gt=0)] = 0.01
    """The chance that a record is not in the table, and that any one field departs from its row."""
    encoding: str | None = None
    """The encoding of the files, if it cannot be detected."""
    fields: list[str] = Field(default_factory=list)
    """The group's fields. The group fills this in."""


def build(options: Options) -> Table:
    if not options.fields:
        raise ProfileError("a table is for the fields under 'groups'. For one field, use 'lexicon' with 'column'")
    files = [source for source in options.aliases.values() if isinstance(source, Path)]
    aliases = {name: "file" if isinstance(source, Path) else source for name, source in options.aliases.items()}
    rest = {name: value for name, value in options if name not in ("path", "aliases", "outside")}
    sources = [*sorted(Path(__file__).parent.glob("*.py")), options.path, *files, aliases, rest]
    arrays = cached(f"the table {options.path.name}", sources, lambda: _compile(options))
    return Table(arrays, options.outside, options.keep_spelling, options.prefixes)


def _compile(options: Options) -> dict[str, Any]:
    rows = Rows(options.path, options.encoding)
    for option in PER_FIELD:
        for name in getattr(options, option):
            if name not in options.fields and name not in rows.header:
                raise ProfileError(f"{option}: the group has no field '{name}'. {hint(name, options.fields)}")
    weights = rows.weights([options.columns.get(name, name) for name in options.fields], options.weight)
    forms = {}
    for place, name in enumerate(options.fields):
        values = dict.fromkeys(row[place] for row in weights)
        aliases = read_aliases(options.aliases.get(name, {}), values, name, options.encoding)
        forms[name] = Forms(aliases, options.abbreviations.get(name, {}), options.variants)
    return Table.compile(options.fields, weights, lambda name, value: forms[name].of(value))
