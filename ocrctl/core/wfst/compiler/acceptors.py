"""Acceptors that pynini makes: from regular expressions, from rules, and from OpenFst's files."""

from pathlib import Path
from typing import Literal

from ocrctl.core.base.cache import cached
from ocrctl.core.wfst.acceptor import Acceptor
from ocrctl.core.wfst.compiler import files, shipped
from ocrctl.core.wfst.compiler.rules import Rules, Source, compile_source


def compile_pattern(pattern: str | Rules, *, folded: bool = False) -> Acceptor:
    """The acceptor of the strings that a regular expression matches whole, with probabilities that sum to 1.

    `pattern` may also be named rules, of which the first is the whole value. A rule is an expression, a list of
    alternatives, or alternatives with their weights; in each, `{name}` stands for another rule.
    If `folded`, the acceptor's strings are `fold`ed. The result is cached.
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
    """The acceptor of what an `.fst` file, or a `rule` of a `.far` archive, puts out, with probabilities that sum to 1.

    `labels` is detected if it is not given. If `folded`, the acceptor's strings are `fold`ed. The result is cached.
    """
    sources = [path, rule, labels, folded]
    return Acceptor(cached("a grammar file", sources, lambda: files.read(path, rule, labels, folded).acceptor().arrays))
