"""Acceptors that pynini makes: from regular expressions, from rules, and from OpenFst's files."""

from pathlib import Path
from typing import Literal

from ocrctl.core.base.cache import cached
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.compiler import files, shipped
from ocrctl.core.wfst.compiler.rules import Rules, Source, compile_source


def compile_pattern(pattern: str | Rules, *, folded: bool = False) -> Acceptor:
    """Compile a regular expression or a grammar into an acceptor. The result is cached.

    Args:
        pattern: An expression that must match the whole value, or named rules, of which the first is the whole
            value. A rule is an expression, a list of alternatives, or alternatives with their weights. In each,
            `{name}` stands for another rule.
        folded: Whether to `fold` the acceptor's strings.

    Returns:
        An acceptor whose probabilities sum to 1.

    Raises:
        ProfileError: If the pattern is invalid, unsupported or too large.
        MissingDependencyError: If pynini is not installed, and the pattern is not a built-in one.
    """
    source = Source.of(pattern, folded)
    name = "a pattern" if isinstance(pattern, str) else "a grammar"
    return Acceptor(cached(name, [source], lambda: (shipped.find(source) or compile_source(source)).acceptor().arrays))


def read_fst(
    path: Path,
    *,
    rule: str | None = None,
    labels: Literal["byte", "utf8", "symbols"] | None = None,
    folded: bool = False,
) -> Acceptor:
    """Read the output side of an OpenFst transducer as an acceptor. The result is cached.

    Args:
        path: An `.fst` file or a `.far` archive.
        rule: The transducer to take from an archive that holds several.
        labels: What the labels stand for. It is detected if it is not given.
        folded: Whether to `fold` the acceptor's strings.

    Returns:
        An acceptor whose probabilities sum to 1.

    Raises:
        ProfileError: If the file is damaged, lacks the rule, accepts nothing, or has labels that are not characters.
        MissingDependencyError: If pynini is not installed.
    """
    sources = [path, rule, labels, folded]
    return Acceptor(cached("a grammar file", sources, lambda: files.read(path, rule, labels, folded).acceptor().arrays))
