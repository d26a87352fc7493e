"""The `--debug` flag, which every command takes, and the tracebacks that it shows."""

import logging
import mmap
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import format_exception, walk_tb
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ocrctl.core.base.terminal import printable
from ocrctl.core.host.tracebacks import log

HINT = "Add --debug to see the plugin's traceback."


class Tracebacks(logging.Handler):
    """Prints each distinct traceback once in a process if `enabled`, and notes that there was one."""

    def __init__(self) -> None:
        super().__init__()
        self.enabled = False
        self._printed: set[object] = set()
        self._any = mmap.mmap(-1, 1)  # shared memory, so that a forked worker can set it

    @property
    def any_logged(self) -> bool:
        return bool(self._any[0])

    def emit(self, record: logging.LogRecord) -> None:
        self._any[0] = 1
        if record.exc_info and (error := record.exc_info[1]):
            self.show(error, f"{record.getMessage()}\n")

    def show(self, error: BaseException, heading: str = "") -> None:
        key = heading, type(error), *((frame.f_code, line) for frame, line in walk_tb(error.__traceback__))
        if self.enabled and key not in self._printed:
            self._printed.add(key)
            sys.stderr.write(printable(heading + "".join(format_exception(error)), keep_lines=True))
            sys.stderr.flush()


@contextmanager
def tracebacks() -> Iterator[Tracebacks]:
    """Collect the tracebacks of one command. If any was not shown, end by saying how to see it."""
    handler, level, propagate = Tracebacks(), log.level, log.propagate
    log.setLevel(logging.DEBUG)
    log.propagate = False
    log.addHandler(handler)
    try:
        yield handler
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate
        if handler.any_logged and not handler.enabled:
            print(HINT, file=sys.stderr)


def _enable(asked: bool) -> None:
    for handler in log.handlers:
        if asked and isinstance(handler, Tracebacks):
            handler.enabled = True


def _with_flag(
    debug: Annotated[
        bool,
        typer.Option(
            "--debug",
            callback=_enable,
            is_eager=True,
            expose_value=False,
            help="Show the traceback of a plugin that fails. It may hold field values.",
        ),
    ] = False,
) -> None:
    """Declares the flag: typer builds options only from signatures."""


class DebugGroup(TyperGroup):
    """The root command. It gives `--debug` to itself and to every command below it."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        holder = typer.Typer(add_completion=False)
        holder.command()(_with_flag)
        flags = typer.main.get_command(holder).params
        commands: list[Any] = [self]
        for command in commands:
            command.params += flags
            commands += getattr(command, "commands", {}).values()
