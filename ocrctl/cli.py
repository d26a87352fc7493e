"""The `ocrctl` command. It assembles `commands/`, which import the core only when they run, so help is fast."""

import gc
import logging
import os
import sys
from typing import Annotated

import typer

from ocrctl import OcrctlError, __version__
from ocrctl.commands import (
    compare,
    correct,
    debugging,
    doctor,
    evaluate,
    lexicon,
    model,
    plugins,
    preprocess,
    profiles,
    review,
    serve,
    train,
    triage,
)
from ocrctl.core.base.overwriting import STANDARD, protecting_inputs
from ocrctl.core.base.terminal import printable, printable_streams

app = typer.Typer(
    cls=debugging.DebugGroup,
    help="Correct OCR against what each field may hold, and send only the doubtful values to a person.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(short_help="Correct form fields or running text.")(correct.correct)
app.command(short_help="Fit a profile to your records.")(train.train)
app.command(short_help="Measure a profile against the truth.")(evaluate.evaluate)
app.command(short_help="Tell which of several profiles is best.")(compare.compare)
app.command(short_help="Decide the doubtful values in a browser.")(review.review)
app.command()(serve.serve)
app.command(short_help="Rate documents garbage, correctable or good.")(triage.triage)
app.command()(preprocess.preprocess)
app.command()(doctor.doctor)
app.add_typer(profiles.app, name="profiles")
app.add_typer(plugins.app, name="plugins")
app.add_typer(model.app, name="model")
app.add_typer(lexicon.app, name="lexicon")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"ocrctl {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


class _Notices(logging.Handler):
    """Prints log records to standard error. A record marked `once` is not repeated."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "once", False):
            if record.getMessage() in self._said:
                return
            self._said.add(record.getMessage())
        message = printable(record.getMessage(), keep_lines=True)  # a progress line takes over sys.stderr
        print(("warning: " if record.levelno >= logging.WARNING else "") + message, file=sys.stderr)


def main() -> None:
    """Run the program. Garbage collection is made rarer, and skipped at exit, which shortens start-up and shutdown."""
    gc.set_threshold(200_000)
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()


def run(arguments: list[str]) -> None:
    """Run a command, and exit with its code."""
    log, notices = logging.getLogger("ocrctl"), _Notices()
    log.setLevel(logging.INFO)
    log.addHandler(notices)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs decides how many cores are used
    with debugging.tracebacks() as tracebacks:
        try:
            with printable_streams(), protecting_inputs(STANDARD):
                app(arguments, prog_name="ocrctl")
        except OcrctlError as error:
            if not tracebacks.any_logged:
                tracebacks.show(error)
            print(printable(f"error: {error}", keep_lines=True), file=sys.stderr)
            sys.exit(error.exit_code)
        except KeyboardInterrupt:
            sys.exit(130)
        finally:
            log.removeHandler(notices)
