"""`ocrctl doctor`."""

import shutil
import textwrap

import typer

from ocrctl.core.base.errors import MissingDependencyError

_INDENT = " " * 24


def doctor() -> None:
    """Say what is installed, what is missing, and how to get it."""
    from ocrctl.installation import examine

    states = set()
    for part, state, detail, remedy in examine():
        states.add(state)
        print(f"{state:9}{part:15}{detail}", flush=True)
        if remedy:
            print(textwrap.indent(remedy if remedy.startswith("Run: ") else _wrapped(remedy), _INDENT))
    if "broken" in states:
        print("\nWhat is broken will fail the jobs that need it.")
        raise typer.Exit(MissingDependencyError.exit_code)
    print("\nocrctl is ready." + " What is missing is optional." * ("missing" in states))


def _wrapped(text: str) -> str:
    width = max(shutil.get_terminal_size((120, 0)).columns - len(_INDENT), 40)
    return textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
