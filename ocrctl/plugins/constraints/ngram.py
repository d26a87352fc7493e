"""A character n-gram model of a list (a smoothed k-testable automaton), for strings that resemble its entries."""

from collections import defaultdict
from pathlib import Path

from pydantic import Field

from ocrctl import Acceptor, AcceptorBuilder, Constraint, PluginOptions, ProfilePaths, cached, fold, read_lexicon


class Options(PluginOptions):
    path: ProfilePaths
    """The list of examples, or several: one value a line, or a table of `value,count`."""
    column: str | None = None
    """The column of a table that holds the values, if it is not `value`."""
    encoding: str | None = None
    """The encoding of the files, if it cannot be detected."""
    order: int = Field(4, ge=1, le=12)
    """Each character depends on the `order` − 1 before it. A high order comes close to a lexicon."""
    counts: bool = False
    """Weigh each example by its count. Without it each counts once, which predicts unseen values better."""


def build(options: Options) -> Constraint:
    sources = [Path(__file__), *options.path, options.model_dump(exclude={"path"})]
    arrays = cached(f"the n-gram of {options.path[0].name}", sources, lambda: _compile(options).arrays)
    return Constraint(Acceptor(arrays), "like the field's examples", folded=True)


def _compile(options: Options) -> Acceptor:
    weights: dict[str, float] = defaultdict(float)
    for path in options.path:
        for value, count in read_lexicon(path, options.column, options.encoding).items():
            weights[fold(value)] += count
    builder = AcceptorBuilder()
    end = builder.state()
    builder.final(end)
    builder.ngram(0, end, weights if options.counts else dict.fromkeys(weights, 1.0), options.order)
    return builder.build()
