"""The base class of constraints."""

from collections.abc import Mapping
from dataclasses import dataclass

from ocrctl.core.base.folding import letters_and_digits
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.spelling import respell


@dataclass(eq=False)
class Constraint:
    """What a field may hold: a weighted language, and how its strings become values. Subclass it to add rules."""

    acceptor: Acceptor
    description: str = "a value that the field may hold"
    """Completes the reason for a review: "not <description>"."""
    folded: bool = False
    """Whether the acceptor's strings are `fold`ed, so that case and accents do not count."""
    separators: str = ""
    """Characters that may stand inside a value without the acceptor seeing them, like the spaces of an IBAN."""
    outside: float = 0.01
    """The prior probability that the field holds, or was read as, something outside the language altogether."""
    checks_digits: bool = False
    """Whether the language is sparse enough to detect a wrong digit. If not, a guessed digit goes to review."""
    uninformative: bool = False
    """Whether the acceptor's costs only stand in for a language model, charging alike for every character. They are
    ignored for a CTC lattice, which has paid for its characters already."""

    def spell(self, string: str, read: str) -> str:
        """Return the value for one of the acceptor's strings.

        Args:
            string: A string of the acceptor.
            read: The reading. Its case, accents and separators are kept wherever the two agree.
        """
        return respell(string, read, folded=self.folded, separators=self.separators)

    def key(self, value: str) -> str:
        """Return a normal form, equal for two spellings of the same value. It must accept any text."""
        return letters_and_digits(value)

    def entries(self) -> Mapping[str, float]:
        """Return the listed values with their weights, if the constraint has a list. It may be slow."""
        return {}

    def check(self, string: str) -> bool:
        """Test a whole string of the acceptor, for a rule too large to compile into it, such as check digits."""
        return True

    def pass_rate(self, string: str) -> float:
        """Return the probability that a misreading of this string passes `check`."""
        return 1.0
