"""The words that a profile knows."""

from collections.abc import Mapping

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.pipeline.plan import Plan

Frequencies = Mapping[str, float]
"""The probability of each word, in lower case."""


def text_field(plan: Plan) -> str:
    """The field that a document's text goes to."""
    if not plan.text_fields:
        raise ProfileError(
            f"the profile '{plan.name}' has no field of running text; use 'text', or one that extends it"
        )
    own = plan.field_of("text")
    return own if own in plan.text_fields else plan.text_fields[0]


def known_words(plan: Plan) -> dict[str, float]:
    field = text_field(plan)
    entries = plan.plugins(field)["constraint"][0].build().entries()
    if not entries:
        raise ProfileError(f"{plan.name}: fields.{field} needs a constraint with a list, such as 'words'")
    known: dict[str, float] = {}
    total = sum(entries.values())
    for word, weight in entries.items():
        known[word.lower()] = known.get(word.lower(), 0.0) + weight / total
    return known


def frequency(word: str, known: Frequencies) -> float:
    """Return the probability of a lower-case word. A possessive counts as its noun."""
    return known.get(word) or known.get(word.removesuffix("'s"), 0.0)


def is_suspect(word: str, known: Frequencies) -> bool:
    """Whether a word is unknown, or too rare for its length: a large list holds most short strings by accident."""
    return frequency(word, known) < 10.0 ** -(len(word) + 2)
