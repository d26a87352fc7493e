"""Email addresses: a local part that is usually made of names, and a common domain or any under a public suffix."""

import heapq
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ocrctl import Constraint, PluginOptions, fold, read_lexicon
from ocrctl.plugins.constraints.contact.graph import DIGITS, LETTERS, SHIPPED, Graph, compiled
from ocrctl.plugins.constraints.contact.look_alikes import look_alike

if TYPE_CHECKING:
    from publicsuffixlist import PublicSuffixList

DOMAINS = SHIPPED / "contact" / "email_domains.csv"
GIVEN_NAMES, SURNAMES = (
    [SHIPPED / folder / f"{kind}.csv.gz" for folder in ("us", "names")] for kind in ("given_names", "surnames")
)
COMMONEST = 20_000  # names taken from each list
MAILBOXES = "info contact office sales admin support hello mail billing accounts service team help jobs user contacto"
JOINTS = {"": 0.3, ".": 0.55, "_": 0.08, "-": 0.04, "+": 0.01, "'": 0.005, "&": 0.002, "%": 0.001, "=": 0.001}
SUFFIXES = {"com": 45, "org": 8, "net": 5, "edu": 4, "gov": 2, "co.uk": 3, "de": 3, "fr": 2, "es": 2, "it": 2, "nl": 2}
OTHER_SUFFIXES = 18, 4  # the weight of all the other two-letter domains, and of the rest

_ATOM = r"[\w!#$%&'*+/=?^`{|}~-]+"
_ADDRESS = re.compile(rf"{_ATOM}(?:\.{_ATOM})*@(?:[^\W_]+(?:-+[^\W_]+)*\.)+[^\W_]+(?:-+[^\W_]+)*")


class Options(PluginOptions):
    pass


@dataclass(eq=False)
class Email(Constraint):
    def key(self, value: str) -> str:
        return fold(value)

    def keeps(self, read: str, value: str) -> bool:
        """Tell whether the reading is a valid address whose domain is no look-alike of a common one in `value`."""
        domain, proposed = (fold(each).rpartition("@")[2] for each in (read, value))
        if not _ADDRESS.fullmatch(read) or not _public_suffixes().privatesuffix(read.rpartition("@")[2]):
            return False
        return domain in _domains() or proposed not in _domains() or not look_alike(domain, proposed)


def build(options: Options) -> Constraint:
    acceptor = compiled("email addresses", ["publicsuffixlist"], [DOMAINS, *GIVEN_NAMES, *SURNAMES], _add)
    return Email(acceptor, "an email address", folded=True)


@cache
def _domains() -> dict[str, float]:
    return dict(read_lexicon(DOMAINS))


@cache
def _public_suffixes() -> "PublicSuffixList":
    from publicsuffixlist import PublicSuffixList

    return PublicSuffixList(accept_unknown=False, only_icann=True)


def _add(graph: Graph) -> None:
    word, joint, domain, label, dot, end = (graph.state() for _ in range(6))
    lists = _names(GIVEN_NAMES), _names(SURNAMES)
    examples = [name for names in lists for name in names]

    graph.words(0, word, {"": 0.998, "_": 0.002}, 0.8)
    for names in lists:
        graph.values(word, joint, names, -math.log(0.3))
    graph.words(word, joint, dict.fromkeys(MAILBOXES.split(), 1.0), 0.04)
    graph.chars(word, joint, LETTERS, 0.1)
    graph.chars(0, initial := graph.state(), LETTERS, 0.2)
    graph.words(initial, surname := graph.state(), {"": 6, ".": 3.5, "_": 0.5})
    graph.values(surname, joint, lists[1])
    graph.letters(word, joint, examples, 0.16)
    graph.run(word, number := graph.state(), DIGITS, 0.1, more=0.55)
    graph.words(joint, word, JOINTS, 0.5)
    graph.words(joint, domain, {"@": 0.998, "_@": 0.001, "-@": 0.001}, 0.5)
    graph.words(number, word, JOINTS | {"": 0.1}, 0.05)  # digits seldom stand inside a word
    graph.chars(number, domain, "@", 0.95)

    graph.words(domain, end, _domains(), 0.6)
    graph.chars(domain, label, "", 0.4)
    graph.words(label, dot, {name.partition(".")[0]: 1.0 for name in _domains()}, 0.1)  # as in hotmail.se
    graph.values(label, dot, lists[1], -math.log(0.2))
    graph.letters(label, dot, examples, 0.67)
    graph.run(label, dot, DIGITS, 0.03)
    graph.words(dot, label, {".": 10, "-": 8, "": 3, "--": 0.1}, 0.2)
    graph.chars(dot, suffix := graph.state(), ".", 0.8)
    graph.values(suffix, end, _suffix_weights())
    graph.final(end)


def _names(paths: Sequence[Path]) -> dict[str, float]:
    """Mix the commonest names of some lists. Their counts are flattened, since no list is of the user's people."""
    mixed: dict[str, float] = defaultdict(float)
    for counts in map(read_lexicon, paths):
        commonest = heapq.nlargest(COMMONEST, counts, key=counts.__getitem__)
        weights = {name: math.sqrt(counts[name]) for name in commonest if re.fullmatch("[a-z]{2,}", fold(name))}
        total = sum(weights.values())
        for name, weight in weights.items():
            mixed[fold(name)] += weight / total
    return mixed


def _suffix_weights() -> dict[str, float]:
    """Weigh the top-level domains, in Unicode and in Punycode. Longer suffixes are labels before one of these."""
    from publicsuffixlist import PSLFILE

    with open(PSLFILE, encoding="utf-8") as file:  # noqa: PTH123
        names = {line.strip().rpartition(".")[2] for line in file if line.strip() and not line.startswith("//")}
    names |= {"xn--" + name.encode("punycode").decode() for name in names if not name.isascii()}
    national = sorted(name for name in names if len(name) == 2 and name.isascii())
    others = sorted(fold(name) for name in names.difference(national))
    groups = zip((national, others), OTHER_SUFFIXES, strict=True)
    weights = {name: share / len(group) for group, share in groups for name in group}
    return weights | SUFFIXES
