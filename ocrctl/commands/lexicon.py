"""`ocrctl lexicon`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ocrctl.commands import common

app = typer.Typer(help="Make and inspect word lists.", no_args_is_help=True)

Column = Annotated[str | None, typer.Option(metavar="NAME", help="The column of a table that holds the values.")]


@app.command()
def build(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Lists or tables of right values.", exists=True, dir_okay=False),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="The value,count table to write; - is standard output.")
    ] = "-",
    column: Column = None,
    min_count: Annotated[float, typer.Option(min=0, metavar="N", help="Leave out rarer values.")] = 0,
    encoding: common.Encoding = None,
) -> None:
    """Count the values of some files into one list."""
    from ocrctl.core.files import writing
    from ocrctl.core.wordlists import merge_lexicons, write_lexicon

    counts = merge_lexicons(inputs, column, encoding, min_count)
    with writing(output, [str(path) for path in inputs]) as file:
        write_lexicon(counts, file)
    print(f"{common.plural(len(counts), 'value')}, counted {sum(counts.values()):,.0f} times.", file=sys.stderr)


@app.command()
def show(
    name: Annotated[str, typer.Argument(metavar="LIST", help="A list's path, or a field type such as surname.")],
    column: Column = None,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="How many of the commonest values to print.")] = 10,
    find: Annotated[str | None, typer.Option(metavar="VALUE", help="Print this value and its nearest instead.")] = None,
    encoding: common.Encoding = None,
) -> None:
    """Describe a list: its size, its characters and its commonest values."""
    from ocrctl.core.authoring import lists_named
    from ocrctl.core.wordlists import merge_lexicons, nearest

    paths, own_column = lists_named(name)
    counts = merge_lexicons(paths, column or own_column, encoding)
    total, lengths = sum(counts.values()), [len(value) for value in counts]
    print(f"{common.plural(len(counts), 'value')}, counted {total:,.0f} times.")
    print(f"Lengths: {min(lengths)} to {max(lengths)}. Characters: {''.join(sorted(set().union(*counts)))}")
    ranks = {value: rank for rank, value in enumerate(counts, 1)}
    shown = nearest(find, counts, top) if find else list(counts)[:top]
    rows = [[f"{ranks[value]:,}", value, f"{counts[value]:,.10g}", f"{counts[value] / total:.4%}"] for value in shown]
    common.print_table([["rank", "value", "count", "share"], *rows], "><>")
