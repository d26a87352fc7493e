"""How each kind of field is reviewed: a short value as a whole, and running text change by change."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from ocrctl.core.contracts.records import WHOLE, FieldResult, Result, Revision
from ocrctl.core.pipeline.kinds import RUNNING_TEXT, SHORT_VALUE, FieldKind, kind_of
from ocrctl.core.pipeline.plan import Plan


class ReviewKind(ABC):
    is_editable: bool
    """Whether the field can be retyped from the panel that shows the whole record."""
    completes_inline: bool
    """Whether the best completion is shown in the box as one types."""

    @abstractmethod
    def items(self, field: FieldResult) -> Iterator[tuple[int, FieldResult | Revision]]:
        """Yield what a person can judge in a field, each with the number of its change or `WHOLE`."""

    @abstractmethod
    def changes_for(self, field: FieldResult, value: str) -> tuple[Revision, ...] | None:
        """Return the field's `changes` once a person has given its whole value."""

    @abstractmethod
    def can_complete(self, typed: str) -> bool:
        """Tell whether the field's completer can continue some typed text."""

    @abstractmethod
    def truth_category(self, category: str) -> str:
        """Return the category of an accepted field in exported ground truth, given the one that its mark implies."""


class _ValueReview(ReviewKind):
    is_editable = completes_inline = True

    def items(self, field: FieldResult) -> Iterator[tuple[int, FieldResult | Revision]]:
        yield WHOLE, field

    def changes_for(self, field: FieldResult, value: str) -> None:
        return None

    def can_complete(self, typed: str) -> bool:
        return True

    def truth_category(self, category: str) -> str:
        return category


class _TextReview(ReviewKind):
    is_editable = completes_inline = False

    def items(self, field: FieldResult) -> Iterator[tuple[int, FieldResult | Revision]]:
        """Yield the changes, or the whole text if it is in doubt although none of its changes is."""
        changes = field.changes or ()
        if field.status == "review" and not any(each.status == "review" for each in changes):
            yield WHOLE, field
        else:
            yield from enumerate(changes)

    def changes_for(self, field: FieldResult, value: str) -> tuple[Revision, ...] | None:
        if value == field.value:
            return field.changes
        read = field.read
        return (Revision(0, len(read), read, value, 1.0, "accepted"),) if read and read != value else ()

    def can_complete(self, typed: str) -> bool:
        return len(typed.split()) <= 1  # the completer knows single words

    def truth_category(self, category: str) -> str:
        return "running"


_KINDS: dict[FieldKind, ReviewKind] = {SHORT_VALUE: _ValueReview(), RUNNING_TEXT: _TextReview()}


def review_kind(field: FieldResult) -> ReviewKind:
    """Return how a stored result is reviewed."""
    return _KINDS[kind_of(field)]


def item_kind(plan: Plan, column: str, change: int) -> ReviewKind:
    """Return how an item is typed. It asks the profile, since text that could not be read is still typed as text."""
    return _KINDS[plan.kind(column) if change == WHOLE else RUNNING_TEXT]


def text_field(result: Result) -> str | None:
    """Return the name of a record's first field of running text."""
    return next((name for name, field in result.fields.items() if kind_of(field) is RUNNING_TEXT), None)
