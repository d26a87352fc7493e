"""A weighted list of values: closed, or open to unlisted values through a character n-gram model."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ocrctl import (
    Acceptor,
    AcceptorBuilder,
    Constraint,
    Countries,
    PluginOptions,
    ProfilePaths,
    Share,
    cached,
    fold,
    read_lexicon,
)
from ocrctl.plugins.constraints.lexicon.countries import read_countries
from ocrctl.plugins.constraints.lexicon.spellings import Spellings

COMPOUND_SEPARATORS = {" ": 0.6, "-": 0.3, ", ": 0.05, ". ": 0.04, ".": 0.01}  # between the entries of one value
ENDING = 0.005  # the chance that one of the `endings` follows
MAX_EXAMPLE_WEIGHT = 10  # times that one example may count in the n-gram
HOME = "US"  # the country of the shipped lists
ESCAPE_ABROAD = 0.6  # the chance that a name is unlisted elsewhere, where the lists have only the commonest
NATIONAL_WEIGHT = 2  # of those countries' lists together, against the US lists
DATA = Path(__file__).resolve().parents[3] / "data"


class Options(PluginOptions):
    path: ProfilePaths
    """The list, or several: one value a line, or a table of `value,count`."""
    shares: list[Annotated[float, Field(gt=0)]] | None = None
    """How much each list weighs in the mix; by default they weigh the same."""
    column: str | None = None
    """The column of a table that holds the values, if it is not `value`."""
    encoding: str | None = None
    """The encoding of the files, if it cannot be detected."""
    open: bool = True
    """Let values that are not listed through. A closed list also imposes its own spelling."""
    escape: Annotated[Share, Field(gt=0)] = 0.1
    """In an open list, the chance that a value is not listed."""
    order: int = Field(4, ge=1, le=8)
    """The order of the character n-gram model that scores unlisted values."""
    compound: Share = 0.04
    """In an open list, the chance that another entry follows, as in `Mary Ann` or `Smith-Jones`."""
    separators: str = " -'’"
    """In an open list, characters that may stand inside an entry that is listed without them, as in `O'Brien`."""

    endings: list[str] = Field(default_factory=list)
    """Words that may follow a value after a space or a comma, such as `Jr`."""
    spelling_models: ProfilePaths | None = None
    """In an open list, stored n-gram models that score unlisted values, such as `ocrctl:names/surnames.npz`. They have
    learned the shipped lists already. With any other list, they share `escape` equally with its own n-gram.
    """
    country_lists: ProfilePaths | None = None
    """Tables of `country,value,count` that join the shipped US lists for each `country`. Outside the US, the US lists
    then weigh little, and most values are expected to be unlisted. A list of your own switches this off.
    """
    country: Countries = ()
    """The countries of the values, for `country_lists`; by default the profile's."""
    abroad: Share = 0.0
    """With no `country`, the share of the list that goes to all the values of `country_lists`, each as likely."""

    @model_validator(mode="after")
    def _one_share_a_list(self) -> Self:
        if self.shares and len(self.shares) != len(self.path):
            raise ValueError(f"'shares' needs one number for each of the {len(self.path)} lists")
        return self


@dataclass(eq=False, kw_only=True)
class Lexicon(Constraint):
    spellings: Spellings
    options: Options

    def entries(self) -> Mapping[str, float]:
        return _mixed(self.options)[0]

    def spell(self, string: str, read: str) -> str:
        listed = self.spellings.of(string)
        if self.options.open:
            return super().spell(listed[0], read)
        if len(listed) == 1:
            return listed[0]
        as_read = super().spell(listed[0], read)  # picks between PENA and PEÑA
        return next((each for same in (str, str.lower) for each in listed if same(each) == same(as_read)), listed[0])


def build(options: Options) -> Constraint:
    if not (options.country_lists and options.open and _is_shipped(options)) or options.country == (HOME,):
        options = options.model_copy(update={"country": (), "abroad": 0.0})
    elif options.country:
        escape = ESCAPE_ABROAD / 2 if HOME in options.country else ESCAPE_ABROAD
        options = options.model_copy(update={"escape": max(options.escape, escape)})
    data = [*options.path, *(options.spelling_models or ()), *(options.country_lists or ())]
    settings = options.model_dump(exclude={"path", "spelling_models", "country_lists"})
    sources = [*sorted(Path(__file__).parent.glob("*.py")), *data, settings, _is_shipped(options)]
    arrays = cached(f"the list {options.path[0].name}", sources, lambda: _compile(options))
    return Lexicon(
        Acceptor(arrays),
        "like any value in the list" if options.open else "in the list",
        folded=True,
        separators=options.separators if options.open else "",
        checks_digits=not options.open,
        spellings=Spellings(arrays),
        options=options,
    )


def _is_shipped(options: Options) -> bool:
    return all(path.resolve().is_relative_to(DATA) for path in options.path)


def _mixed(options: Options) -> tuple[dict[str, float], dict[str, float]]:
    """Return each value's probability in the mixture of lists, and each folded value's weight in n-gram training.

    A training example counts once however common it is, since unlisted values resemble rare ones. Those of a short list
    with a large share count for more, or a long list would swamp them.
    """
    lists = [read_lexicon(path, options.column, options.encoding) for path in options.path]
    shares = options.shares or [1.0] * len(lists)
    tables = read_countries(options.country_lists or []) if options.country or options.abroad else {}
    if tables and not options.country:
        lists.append({value: 1.0 for counts in tables.values() for value in counts})
        shares = [*shares, sum(shares) * options.abroad / (1 - options.abroad)]
    elif national := [tables[country] for country in options.country if country in tables]:
        weight = sum(shares) * (1 if HOME in options.country else NATIONAL_WEIGHT)
        lists, shares = [*lists, *national], [*shares, *[weight / len(national)] * len(national)]
    least_share = min(share / len(counts) for counts, share in zip(lists, shares, strict=True))
    spelled: dict[str, float] = defaultdict(float)
    examples: dict[str, float] = {}
    for counts, share in zip(lists, shares, strict=True):
        scale, emphasis = (
            share / sum(counts.values()),
            min(math.sqrt(share / len(counts) / least_share), MAX_EXAMPLE_WEIGHT),
        )
        for value, count in counts.items():
            spelled[value] += count * scale
            folded = fold(value)
            examples[folded] = max(examples.get(folded, 0.0), emphasis)
    return spelled, examples


def _compile(options: Options) -> dict[str, Any]:
    spelled, examples = _mixed(options)
    weights: dict[str, float] = defaultdict(float)
    for value, weight in spelled.items():
        weights[fold(value)] += weight

    builder = AcceptorBuilder()
    end = builder.state()
    escape, compound = (options.escape, options.compound) if options.open else (0.0, 0.0)
    builder.values(0, end, weights, -math.log(1 - escape))
    builder.final(end, -math.log(1 - compound))
    if options.endings:
        builder.final(last := builder.state())
        endings = {joint + fold(word): 1.0 for word in options.endings for joint in (" ", ", ")}
        builder.values(end, last, endings, -math.log(ENDING))
    if escape:
        _add_escape(builder, end, examples, options)
    for joint, share in COMPOUND_SEPARATORS.items() if compound else ():
        state = end
        for char in joint[:-1]:
            state, before = builder.state(), state
            builder.arc(before, state, char)
        builder.arc(state, 0, joint[-1], -math.log(compound * share))
    return {**builder.build().arrays, **Spellings.compile(spelled)}


def _add_escape(builder: AcceptorBuilder, end: int, examples: Mapping[str, float], options: Options) -> None:
    """Add the paths of unlisted values: the stored spelling models, an n-gram of the list itself, or both."""
    models, escape = options.spelling_models or [], options.escape
    if not models or not _is_shipped(options):
        escape /= 2 if models else 1
        builder.ngram(0, end, examples, options.order, -math.log(escape))
    for model in models:
        builder.stored_ngram(0, end, model, -math.log(escape / len(models)))
