"""`ocrctl lexicon`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import ocrctl
from ocrctl.commands import common, completion

app = typer.Typer(help="Make and inspect word lists.", no_args_is_help=True)

Column = Annotated[str | None, typer.Option(metavar="NAME", help="The column of a table that holds the values.")]


def _several(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{about} May be repeated.", exists=True, dir_okay=metavar == "PATH")


@app.command()
def build(
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="LIST", help="Lists or tables of correct values, for one list.", exists=True),
    ] = None,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="OUT", help="The table (- is standard output), or the folder.")
    ] = "-",
    corpus: Annotated[list[Path] | None, _several("PATH", "Correct text: a document, a folder or a table.")] = None,
    collection: Annotated[list[Path] | None, _several("PATH", "OCR, whose frequent unknown words are taken.")] = None,
    words: Annotated[list[Path] | None, _several("LIST", "A list of words.")] = None,
    names: Annotated[list[Path] | None, _several("LIST", "A list of names.")] = None,
    harvest: Annotated[int, typer.Option(min=1, metavar="N", help="The most words to take from the OCR.")] = 1000,
    profile: Annotated[
        str,
        typer.Option("--profile", "-p", metavar="P", autocompletion=completion.profiles, help="The profile to extend."),
    ] = "text",
    language: Annotated[str | None, typer.Option(metavar="CODE", help="Of the text, if not the profile's.")] = None,
    min_count: Annotated[float, typer.Option(min=0, metavar="N", help="Leave out rarer values.")] = 0,
    column: Column = None,
    counts: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The column of LIST that holds the counts. If repeated, they are summed."),
    ] = None,
    plugins: common.PluginFiles = None,
    input_format: common.InputFormat = None,
    encoding: common.Encoding = None,
) -> None:
    """Count some lists into one, or build the dictionaries for running text.

    With LIST, OUT is one value,count table. With --corpus, --collection, --words or --names, OUT is a folder of word
    lists and bigrams, to use as --profile OUT.
    """
    if not (corpus or collection or words or names):
        if folder := next((path for path in inputs or () if path.is_dir()), None):
            raise ocrctl.InputError(f"{folder} is a folder; put --corpus or --collection before it")
        if inputs and (harvest, profile, language) != (1000, "text", None):
            raise ocrctl.InputError(
                "--harvest, --profile and --language need --corpus, --collection, --words or --names"
            )
        if not inputs:
            raise ocrctl.InputError("give files to count into one list, or --corpus, --collection, --words or --names")
        _count_lists(inputs, output, column, encoding, min_count, counts or [])
        return
    if counts:
        raise ocrctl.InputError("--counts is for one list, and not for --corpus, --collection, --words or --names")
    if inputs:
        raise ocrctl.InputError(
            f"{inputs[0]}: put --corpus, --collection, --words or --names before each file or folder"
        )
    if output == "-":
        raise ocrctl.InputError("the dictionaries are a folder; name it with -o")
    built = ocrctl.build_lexicon(
        output,
        corpus=corpus or (),
        words=words or (),
        names=names or (),
        collection=collection or (),
        harvest=harvest,
        min_count=min_count,
        profile=profile,
        language=language,
        column=column,
        encoding=encoding,
        input_format=input_format,
        plugins=plugins or (),
        report=lambda message: print(f"error: {message}", file=sys.stderr),
    )
    if built.tables:
        common.print_table(
            [["table", "values"], *([name, f"{n:,}"] for name, n in built.tables.items())], "<>", sys.stderr
        )
    if collection and "harvest.csv" not in built.tables:
        print("The collection has no frequent unknown word that seems real.", file=sys.stderr)
    failures = f", with {common.plural(built.failures, 'failure')}" if built.failures else ""
    read = f"Read {common.plural(built.documents, 'document')}{failures}. " if built.documents else ""
    print(f"{read}Use the dictionaries with --profile {output}", file=sys.stderr)
    raise typer.Exit(1 if built.failures else 0)


def _count_lists(
    inputs: list[Path],
    output: str,
    column: str | None,
    encoding: str | None,
    min_count: float,
    count_columns: list[str],
) -> None:
    from ocrctl.core.base.atomic import writing
    from ocrctl.core.io.wordlists import merge_lexicons, write_lexicon

    counts = merge_lexicons(inputs, column, encoding, min_count, count_columns)
    with writing(output, [str(path) for path in inputs]) as file:
        write_lexicon(counts, file)
    print(f"{common.plural(len(counts), 'value')}, counted {sum(counts.values()):,.0f} times.", file=sys.stderr)


@app.command()
def places(
    source: Annotated[
        Path, typer.Argument(metavar="FILE", help="A GeoNames file of postal codes.", exists=True, dir_okay=False)
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder of the new profile.")],
    encoding: common.Encoding = None,
) -> None:
    """Make a profile that corrects a country's postal codes and towns together."""
    from ocrctl.training.lexicons.places import build_places

    count = build_places(source, output, encoding)
    print(f"{common.plural(count, 'place')}. Use them with --profile {output}", file=sys.stderr)


@app.command()
def show(
    name: Annotated[str, typer.Argument(metavar="LIST", help="A list's path, or a field type such as surname.")],
    column: Column = None,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="How many of the commonest values to print.")] = 10,
    find: Annotated[str | None, typer.Option(metavar="VALUE", help="Print this value and its nearest instead.")] = None,
    encoding: common.Encoding = None,
    plugins: common.PluginFiles = None,
) -> None:
    """Describe a list: its size, its characters and its commonest values."""
    from ocrctl.authoring import lists_named
    from ocrctl.core.io.wordlists import merge_lexicons, nearest

    paths, own_column = lists_named(name, plugins or ())
    counts = merge_lexicons(paths, column or own_column, encoding)
    total, lengths = sum(counts.values()), [len(value) for value in counts]
    print(f"{common.plural(len(counts), 'value')}, counted {total:,.0f} times.")
    print(f"Lengths: {min(lengths)} to {max(lengths)}. Characters: {''.join(sorted(set().union(*counts)))}")
    ranks = {value: rank for rank, value in enumerate(counts, 1)}
    shown = nearest(find, counts, top) if find else list(counts)[:top]
    rows = [[f"{ranks[value]:,}", value, f"{counts[value]:,.10g}", f"{counts[value] / total:.4%}"] for value in shown]
    common.print_table([["rank", "value", "count", "share"], *rows], "><>")
