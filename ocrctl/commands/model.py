"""`ocrctl model`."""

import json
import re
import shlex
import shutil
import sys
import time
from contextlib import closing, redirect_stdout
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from ocrctl.commands import common, completion
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.terminal import printable, unfiltered

app = typer.Typer(help="Train and inspect the models of recognizers.", no_args_is_help=True)

LIVE_EVERY, LOG_EVERY = 0.2, 30.0  # seconds
_PICTURES = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF", ".bmp": "BMP"}


@app.command()
def train(
    recognizer: Annotated[
        str,
        typer.Argument(
            metavar="RECOGNIZER", autocompletion=completion.learners, help="The recognizer to train, such as cnn."
        ),
    ],
    inputs: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Labelled images: tables, folders or .npz files.")
    ],
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The model to write.")],
    truth: Annotated[
        list[str] | None, typer.Option(metavar="T", help="The labels, by id: once, or once for each table or folder.")
    ] = None,
    held_out: Annotated[
        list[str] | None, typer.Option(metavar="INPUT", help="Labelled images to measure and tune on, never to fit.")
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The one column to learn from.")] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="MODEL", help="The model to build on, if not the recognizer's own.")
    ] = None,
    from_scratch: Annotated[bool, typer.Option("--from-scratch", help="Build on no model.")] = False,
    options: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option of the training.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint beside FILE.")] = False,
    plugins: common.PluginFiles = None,
) -> None:
    """Make or fine-tune a recognizer's model from labelled images."""
    from ocrctl.training.models.train import train_model

    # Whatever the trainer prints is progress too.
    with closing(_Steps()) as steps, redirect_stdout(sys.stderr):
        training = train_model(
            recognizer,
            inputs,
            output,
            truth=truth or (),
            held_out=held_out or (),
            column=column,
            start=start,
            from_scratch=from_scratch,
            options=common.parse_overrides(options),
            resume=resume,
            progress=steps.show,
            plugins=plugins or (),
        )
    for count, fault in (training.unlabelled, "without a label"), (training.unreadable, "that could not be read"):
        if count:
            print(f"Left out {common.plural(count, 'image')} {fault}.", file=sys.stderr)
    path = output if re.fullmatch(r"[\w/]+\.[\w./-]+", output) else json.dumps(output, ensure_ascii=False)
    setting = shlex.quote(f"fields.NAME.recognizer={{use: {recognizer}, model: {path}}}")
    print(
        f"Wrote {output}, from {common.plural(training.samples, 'sample')}. Use it for the field NAME of the profile P:"
    )
    print(f"  ocrctl correct INPUT --profile P --set {setting}")
    raise typer.Exit(1 if training.unreadable else 0)


@app.command()
def show(
    model: Annotated[str, typer.Argument(metavar="RECOGNIZER_OR_FILE", help="A model, or a recognizer for its own.")],
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="PICTURE", help="Save its picture, as in memory.png.")
    ] = None,
    plugins: common.PluginFiles = None,
) -> None:
    """Describe a model, and draw what it has learnt."""
    from PIL import Image

    from ocrctl.core.base.atomic import writing
    from ocrctl.training.models.show import show_model

    kind = picture_format(output) if output else None
    facts, picture = show_model(model, plugins=plugins or ())
    if output and picture is None:
        raise InputError(f"{model} has no picture to save; leave out -o")
    common.print_table(list(facts.items()))
    if output and picture is not None:
        with writing(output, [model] if Path(model).exists() else []) as file:
            Image.fromarray(picture).save(file, kind)
        print(f"Wrote {output}.", file=sys.stderr)
    elif picture is not None:
        print("To see its picture, add -o picture.png.", file=sys.stderr)


def picture_format(name: str) -> str:
    """Pillow's name for the format that a file's name asks for."""
    if Path(name).suffix.lower() not in _PICTURES:
        raise InputError(f"{name}: the name of a picture must end in one of {', '.join(_PICTURES)}")
    return _PICTURES[Path(name).suffix.lower()]


class _Steps:
    """Progress on standard error: one live line on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self._screen = unfiltered(sys.stderr)
        self._live = self._screen.isatty()
        self._since = self._shown = 0.0
        self._first = self._done = self._total = -1

    def show(self, done: int, total: int, remark: str) -> None:
        now = time.monotonic()
        if is_new := total != self._total or done < self._done:  # a trainer may count several stages in turn
            self._since, self._first, self._total = now, done, total
        self._done = done
        if not is_new and done < total and now - self._shown < (LIVE_EVERY if self._live else LOG_EVERY):
            return
        self._shown, line = now, f"Step {done:,} of {total:,}"
        if self._first < done < total:
            line += f", {timedelta(seconds=round((now - self._since) / (done - self._first) * (total - done)))} left"
        line += f": {printable(remark)}" if remark else ""
        if self._live and done < total:  # the cursor goes back, so that any other message takes the line's place
            print(f"\x1b[K{line[: shutil.get_terminal_size().columns - 1]}", end="\r", file=self._screen, flush=True)
        else:
            print("\x1b[K" * self._live + line, file=self._screen, flush=True)

    def close(self) -> None:
        if self._live:
            print("\x1b[K", end="", file=self._screen, flush=True)
