"""Values that a regular expression matches."""

from dataclasses import dataclass

from ocrctl import Constraint, PluginOptions, compile_pattern, fold


class Options(PluginOptions):
    regex: str
    """A regular expression in Python's syntax, which must match the whole value."""
    ignore_case: bool = False
    """Match without regard to case and accents, and keep those of the reading."""
    separators: str = ""
    """Characters that may stand anywhere inside a value, though the expression does not name them."""
    ignore_punctuation: bool = False
    """Count values that differ only in spaces and punctuation as the same value."""
    description: str = "a value of the field's pattern"
    """Completes the reason for a review: "not <description>"."""


@dataclass(eq=False)
class Pattern(Constraint):
    ignore_punctuation: bool = False

    def key(self, value: str) -> str:
        kept = (char for char in (fold(value) if self.folded else value) if char not in self.separators)
        return "".join(filter(str.isalnum, kept) if self.ignore_punctuation else kept)


def build(options: Options) -> Constraint:
    return Pattern(
        compile_pattern(options.regex, folded=options.ignore_case),
        options.description,
        folded=options.ignore_case,
        separators=options.separators,
        ignore_punctuation=options.ignore_punctuation,
    )
