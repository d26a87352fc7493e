"""Import pynini on demand, since not every platform has it."""

from importlib import import_module
from typing import Any, TypeAlias

from ocrctl.core.base.errors import MissingDependencyError

Fst: TypeAlias = Any  # pynini.Fst


def load_pynini() -> Any:
    """Return the pynini module, or raise `MissingDependencyError` with the way to install it."""
    try:
        return import_module("pynini")
    except ImportError as error:
        raise MissingDependencyError(
            "your own patterns and grammars need pynini, which is not installed. "
            "Get it with `conda install -c conda-forge pynini`, or with `pip install pynini` on Linux x86-64."
        ) from error


def minimal(fst: Fst, most_states: int) -> Fst | None:
    """Determinise and minimise an unweighted acceptor. Return None if that takes more than `most_states` states."""
    # With a bound on the states, OpenFst determinises lazily, and stops when it gets there.
    result = load_pynini().determinize(fst.copy().rmepsilon(), nstate=most_states + 1)
    return None if result.num_states() > most_states else result.minimize()
