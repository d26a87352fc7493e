"""The way in to pynini, which not every platform has."""

from importlib import import_module
from typing import Any, TypeAlias

from ocrctl.core.base.errors import MissingDependencyError

Fst: TypeAlias = Any  # pynini.Fst


def load_pynini() -> Any:
    """The pynini module."""
    try:
        return import_module("pynini")
    except ImportError as error:
        raise MissingDependencyError(
            "your own patterns and grammars need pynini, which is not installed. "
            "Get it with `conda install -c conda-forge pynini`, or with `pip install pynini` on Linux x86-64."
        ) from error


def minimal(fst: Fst, most_states: int) -> Fst | None:
    """The smallest deterministic form of an unweighted acceptor, or None if making it takes more than `most_states`."""
    # With a bound on the states, OpenFst determinises lazily, and stops when it gets there.
    result = load_pynini().determinize(fst.copy().rmepsilon(), nstate=most_states + 1)
    return None if result.num_states() > most_states else result.minimize()
