"""Values of a regular grammar: rules written in the profile, or an FST compiled elsewhere."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import model_validator

from ocrctl import Constraint, PluginOptions, ProfilePath, compile_pattern, fold, read_fst


class Options(PluginOptions):
    rules: dict[str, str | list[str] | dict[str, float]] | None = None
    """Named rules: a regular expression, a list of them, or each with its weight. `{name}` stands for another rule."""
    path: ProfilePath | None = None
    """An OpenFst file (.fst) or archive (.far), in place of `rules`. Of a transducer, the output side is used."""
    rule: str | None = None
    """The rule that is the whole value. By default, the first of `rules`, or the only one in the archive."""
    labels: Literal["byte", "utf8", "symbols"] | None = None
    """What the labels in the file stand for. By default this is detected."""
    ignore_case: bool = False
    """Match without regard to case and accents, and keep those of the reading."""
    separators: str = ""
    """Characters that may stand anywhere inside a value, though the grammar does not name them."""
    ignore_punctuation: bool = False
    """Count values that differ only in spaces and punctuation as the same value."""
    description: str = "a value of the field's grammar"
    """Completes the reason for a review: "not <description>"."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.rules is None) == (self.path is None):
            raise ValueError("give either 'rules' or 'path'")
        if self.rules and self.rule is not None and self.rule not in self.rules:
            raise ValueError(f"no rule named '{self.rule}'. Choose from: {', '.join(self.rules)}.")
        return self


@dataclass(eq=False)
class Grammar(Constraint):
    ignore_punctuation: bool = False

    def key(self, value: str) -> str:
        kept = (char for char in (fold(value) if self.folded else value) if char not in self.separators)
        return "".join(filter(str.isalnum, kept) if self.ignore_punctuation else kept)


def build(options: Options) -> Constraint:
    if options.path:
        acceptor = read_fst(options.path, rule=options.rule, labels=options.labels, folded=options.ignore_case)
    else:
        start_first = sorted((options.rules or {}).items(), key=lambda rule: rule[0] != options.rule)
        acceptor = compile_pattern(dict(start_first), folded=options.ignore_case)
    return Grammar(
        acceptor,
        options.description,
        folded=options.ignore_case,
        separators=options.separators,
        ignore_punctuation=options.ignore_punctuation,
    )
