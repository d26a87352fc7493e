"""Choose the inline completion: the proposal that a text box may show after the caret, as an address bar does."""

from collections.abc import Sequence

from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.protocols import Candidate

LIKELY = 0.1  # the confidence that a completion needs when a better proposal takes a key for a slip


def inline_completion(typed: str, ranked: Sequence[Candidate]) -> str | None:
    """Return the value to show in the box, or None. It is longer than `typed`, and begins with exactly that text.

    Only the best proposal that agrees with the keys is considered. If that one is the typed text itself, or changes
    its case or accents, there is no completion: `LUCIE` must not grow into `LUCIEN` because `LUCÎE` was ruled out.
    """
    for rank, (value, confidence, _) in enumerate(ranked):
        if fold(value).startswith(fold(typed)):
            extends = value.startswith(typed) and value != typed and value.isprintable()
            return value if extends and (rank == 0 or confidence >= LIKELY) else None
    return None
