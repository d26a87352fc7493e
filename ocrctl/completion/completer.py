"""Rank the values of a field, given its reading and the keys pressed so far."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from functools import cached_property

from ocrctl.completion.language import EXACT_TYPIST
from ocrctl.completion.mixture import Found, Mixture
from ocrctl.completion.spelling import begins_with
from ocrctl.core.base import limits
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.protocols import Candidate, ErrorModel
from ocrctl.core.correction.field import rounded

USUAL, MOST = 5, 100  # candidates
UNRELATED = 0.01  # the probability that a reading has nothing to do with the value
REFUSED = 0.02  # the probability that someone types over a proposal that is right
MIN_LEADING, MIN_LISTED = 0.02, 0.0001  # the confidence needed to lead, or be listed, despite the keys
CHARACTER, LENGTH = math.log(30), math.log(10)  # the cost of each character of random text, and of its length


def unrelated_cost(read: str) -> float:
    """Return the cost of a reading under the hypothesis that it is unrelated to the value."""
    return CHARACTER * len(read) + LENGTH - math.log(UNRELATED) if read else 0.0


class Completer:
    """Proposes values for one field of one record. Make one with `Profile.completer`.

    No call depends on those before it, so a backspace is only a shorter text.
    """

    def __init__(
        self, mixture: Mixture, keyboard: ErrorModel, corrected: Callable[[], Sequence[Candidate]] | None
    ) -> None:
        self._mixture, self._keyboard, self._corrected = mixture, keyboard, corrected
        self._constraint, self._read = mixture.constraint, mixture.read

    def complete(self, typed: str, n: int = USUAL) -> list[Candidate]:
        """Propose whole values that begin with what the person meant to type.

        Args:
            typed: The keys pressed so far. They may hold typos, if the completer has a keyboard.
            n: The most candidates to return, from 1 to 100.

        Returns:
            The candidates, the best first. If `n` is over 1, one of them matches every key as it was pressed, unless
            the constraint has no such value.

        Raises:
            InputError: If `typed` is not text or is too long, or `n` is out of range.
        """
        if not isinstance(typed, str) or len(typed) > limits.FIELD_LENGTH:
            raise InputError(f"what was typed must be text of at most {limits.FIELD_LENGTH:,} characters")
        if not isinstance(n, int) or not 1 <= n <= MOST:
            raise InputError(f"n must be a whole number from 1 to {MOST}")
        typed = unicodedata.normalize("NFC", typed).replace("\u00a0", " ").lstrip()
        if not typed and (self._corrected or n <= USUAL):
            return self._proposals[:n]
        return self._ranked(typed, n)

    @cached_property
    def _proposals(self) -> list[Candidate]:
        """The candidates before the first key: the field's own result, if nothing is known but the reading."""
        if self._corrected:
            return [each._replace(confidence=rounded(each.confidence)) for each in self._corrected()]
        return self._ranked("", USUAL)

    def _ranked(self, typed: str, n: int) -> list[Candidate]:
        found = self._after_refusal(self._mixture.search(typed, self._keyboard, n), typed)
        ranked = self._normalised(found, typed)
        if self._keyboard is not EXACT_TYPIST and not (ranked and self._matches(ranked[0], typed)):
            # Among very many values, a short one with a typo can beat each exact match, though not their sum.
            is_unlikely = not ranked or ranked[0].confidence < MIN_LEADING
            if is_unlikely or not any(self._matches(each, typed) for each in ranked[:n]):
                ranked = self._normalised(
                    found.joined(self._mixture.search(typed, EXACT_TYPIST, n if is_unlikely else 1)), typed
                )
                exact = [each for each in ranked if self._matches(each, typed)]
                if exact and is_unlikely:
                    ranked = exact
                elif exact and n > 1 and exact[0] not in ranked[:n]:
                    ranked[n - 1] = exact[0]
        return [each._replace(confidence=rounded(each.confidence)) for each in ranked[:n]]

    def _normalised(self, found: Found, typed: str) -> list[Candidate]:
        values = sorted(found.values.values(), key=lambda value: -value.mass)
        unit = math.exp(self._whole_cost(found, typed) - found.cost) if values else 0.0
        ranked = (Candidate(each.spelling, each.mass * unit, each.doubt) for each in values)
        return [each for each in ranked if each.confidence >= MIN_LISTED or self._matches(each, typed)]

    def _after_refusal(self, found: Found, typed: str) -> Found:
        """Lower the probability of the first proposal if the keys depart from it, which suggests that it was wrong."""
        if not (typed and self._read and self._proposals) or self._matches(self._proposals[0], typed):
            return found
        if (refused := found.values.get(self._key(self._proposals[0]))) is None:
            return found
        lost, refused.mass = refused.mass * (1 - REFUSED), refused.mass * REFUSED
        return found._replace(total=max(found.total - lost, refused.mass))

    def _whole_cost(self, found: Found, typed: str) -> float:
        """Return the normaliser's cost: all that was found, and the hypothesis of a value outside the constraint."""
        inside = found.cost - math.log(found.total) if found.total > 0 else math.inf
        if not self._constraint.outside:
            return inside
        if self._read and begins_with(self._read, typed, self._constraint.separators):
            text = CHARACTER * len(self._read) + LENGTH
        else:
            keys = sum(char not in self._constraint.separators for char in typed)
            text = CHARACTER * keys + unrelated_cost(self._read)
        outside = text - math.log(self._constraint.outside)
        return min(inside, outside) - math.log1p(math.exp(-abs(inside - outside)))

    def _matches(self, candidate: Candidate, typed: str) -> bool:
        return begins_with(candidate.value, typed, self._constraint.separators)

    def _key(self, candidate: Candidate) -> str:
        return self._constraint.key(candidate.value)
