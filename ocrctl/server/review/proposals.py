"""Propose values for a review item, initially and after each keystroke."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple

from ocrctl.completion.inline import inline_completion
from ocrctl.core.base.errors import OcrctlError
from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.protocols import Candidate
from ocrctl.core.contracts.records import WHOLE, FieldResult
from ocrctl.core.io.cells import tidy
from ocrctl.core.profiles.templates import TICK, TICKED, UNTICKED
from ocrctl.profile import Profile
from ocrctl.server.review.hyphenation import on_one_line
from ocrctl.server.review.kinds import item_kind
from ocrctl.server.review.merging import merged
from ocrctl.server.review.origins import Origins
from ocrctl.server.review.propagation import FITS, fitting_values, reading_of
from ocrctl.server.review.session import current_proposal
from ocrctl.server.review.store import Item, StoredRecord

if TYPE_CHECKING:
    from ocrctl.completion.completer import Completer

OFFERED = 5

_adapted_profile = lru_cache(maxsize=64)(Profile)  # a profile keeps what its completers share


class Option(NamedTuple):
    value: str
    confidence: float | None
    kind: Literal["proposed", "decided", "read", "typed"] = "proposed"
    doubt: str | None = None


class Offer(NamedTuple):
    """The response to a keystroke."""

    options: list[Option]
    completion: str | None = None
    """The value of the option that the box shows inline. It only extends what was typed."""


class Proposer:
    """Proposes values for one item. It is valid until another field of the record is decided."""

    def __init__(self, origins: Origins, profile: Profile, stored: StoredRecord, item: Item, keyboard: str) -> None:
        proposed, decision = current_proposal(stored, item), stored.decisions.get((item.field, item.change))
        own = origins.plan.field_of(item.field) or ""
        self.is_tick = origins.plan.fields.get(own, {}).get("type") == TICK
        self._kind = item_kind(origins.plan, item.field, item.change)
        self._first = _tick_options(proposed) if self.is_tick else _first_options(proposed)
        if decision and decision.verdict != "unreadable":
            self._first = _distinct([Option(decision.value, None, "decided"), *self._first])
        self._completer: Completer | None = None
        self._listed: dict[str, str] = {}  # by folded value: the table's spelling, for a field that has only a table
        self._is_change = item.change != WHOLE
        if self.is_tick:
            return
        if self._is_change:
            reading: object = on_one_line(proposed.read)
        else:
            reading = reading_of(origins, stored, item.field) if proposed.status != "error" and proposed.read else None
        with suppress(OcrctlError):  # what is typed can still be forced
            prior = fitting_values(origins.plan, merged(stored), item.field)
            share = 1 if prior and origins.plan.needs_table(own) else FITS
            self._listed = {fold(value): value for value in reversed(prior)} if prior and share == 1 else {}
            if (plan := origins.plan_for(stored, (item.field,), (reading,))) is not origins.plan:
                profile = _adapted_profile(plan)
            self._completer = profile.completer(item.field, reading, keyboard=keyboard, prior=prior, prior_share=share)
            self._completer.complete("0", 1)  # whatever is loaded on first use must not hold up the first key

    def offer(self, typed: str) -> Offer:
        """The options for some typed text, and its inline completion. Running text gets no completion."""
        options = self.options(typed)
        if not self._kind.completes_inline or not typed.strip():
            return Offer(options)
        ranked = [Candidate(each.value, each.confidence or 0.0) for each in options if each.kind != "typed"]
        return Offer(options, inline_completion(typed, ranked))

    def proposes(self, value: str) -> bool:
        """Whether a value that was typed in full is also a proposal."""
        return any(each.value == tidy(value) and each.kind != "typed" for each in self.options(value))

    def options(self, typed: str) -> list[Option]:
        """Return the options, best first. They always include the typed text itself."""
        if not typed.strip():
            return self._first
        completions: Sequence[Candidate] = ()
        if self._completer and self._kind.can_complete(typed):
            with suppress(OcrctlError):
                completions = self._completer.complete(typed, OFFERED)
        literal = tidy(typed)
        lacking = next((each for each in completions if each.doubt and fold(each.value) == fold(literal)), None)
        kept = (each for each in completions if each is not lacking)
        found = [Option(self._listed.get(fold(value), value), confidence) for value, confidence, _ in kept]
        if self._is_change or not found:  # a change knows its context, and the completer does not
            begun = [each for each in self._first if fold(on_one_line(each.value)).startswith(fold(typed.lstrip()))]
            fitting = [each._replace(confidence=None) for each in begun if each.kind != "read"]
            found = [*fitting, *(each._replace(confidence=None) for each in found)] if fitting else found
        return _distinct(
            [*_distinct(found)[:OFFERED], Option(literal, None, "typed", lacking.doubt if lacking else None)]
        )


def _first_options(proposed: FieldResult) -> list[Option]:
    if proposed.status == "error":
        return []
    others = [Option(*each) for each in proposed.alternatives[: OFFERED - 1]]
    return _distinct(
        [Option(proposed.value, proposed.confidence or None), *others, Option(proposed.read, None, "read")]
    )


def _tick_options(proposed: FieldResult) -> list[Option]:
    """Yes and no, the likelier first. A box that could not be read has no likelier state."""
    both = [Option(TICKED, None), Option(UNTICKED, None)]
    if proposed.status == "error":
        return both
    return _distinct([*(each for each in _first_options(proposed) if each.kind != "read"), *both])


def _distinct(options: Sequence[Option]) -> list[Option]:
    kept: dict[str, Option] = {}
    for each in options:
        kept.setdefault(each.value, each)
    return list(kept.values())
