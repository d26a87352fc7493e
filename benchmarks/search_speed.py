"""The search on synthetically damaged surnames, on one thread with no result cache, beside symspellpy and pynini."""

import argparse
import math
import string
import time
from collections.abc import Callable, Sequence

from common import damaged_surnames, print_machine, surname_counts
from symspellpy import SymSpell, Verbosity

import ocrctl
from ocrctl.profile import plan_of

Corrector = Callable[[str], str]
ROUND = 250  # readings; the correctors take turns, so that a busy machine slows all alike


def symspell() -> Corrector:
    speller = SymSpell(max_dictionary_edit_distance=2)
    for name, count in surname_counts().items():
        speller.create_dictionary_entry(name, count)
    return lambda read: speller.lookup(read, Verbosity.TOP, 2, include_unknown=True)[0].term


def profile(overrides: dict[str, object]) -> Corrector:
    """Time all that a caller gets: the lattice, the 5 best, their posteriors and their spelling."""
    loaded = ocrctl.load_profile("forms", overrides)
    return lambda read: loaded.correct("surname", read).value


def search_alone() -> Corrector:
    """Time the lattice and the 5-best search of the shipped profile, without spelling or calibration."""
    composer = plan_of(ocrctl.load_profile("forms")).corrector("surname").field.composer
    settings = ocrctl.SearchSettings()

    def correct(read: str) -> str:
        best = composer.search(ocrctl.Lattice.from_text(read), 5, settings).best
        return max(best, key=lambda match: match.share).string.upper() if best else read

    return correct


def eager() -> Corrector:
    """Use pynini's eager composition and shortest path, with the true error rates of the damage."""
    import pynini

    counts = surname_counts()
    total, letters = sum(counts.values()), string.ascii_uppercase
    names = pynini.string_map((name, name, str(-math.log(count / total))) for name, count in counts.items())
    chances = {(a, b): 0.88 if a == b else 0.09 / 25 for a in letters for b in letters}
    chances |= {(a, ""): 0.015 / 26 for a in letters} | {("", a): 0.015 for a in letters}
    edits = pynini.string_map((*edit, str(-math.log(chance))) for edit, chance in chances.items()).closure().optimize()
    names.optimize().arcsort("ilabel")
    return lambda read: pynini.shortestpath((read @ edits).project("output").rmepsilon() @ names).string()


def measure(correctors: dict[str, Corrector], readings: Sequence[str], truth: Sequence[str]) -> None:
    seconds, right = dict.fromkeys(correctors, 0.0), dict.fromkeys(correctors, 0)
    for correct in correctors.values():
        correct(string.ascii_uppercase[:5])
    for start in range(0, len(readings), ROUND):
        for name, correct in correctors.items():
            started = time.process_time()
            values = [correct(read) for read in readings[start : start + ROUND]]
            seconds[name] += time.process_time() - started
            right[name] += sum(map(str.__eq__, values, truth[start : start + ROUND]))
    peer = next(iter(seconds.values()))
    for name, spent in seconds.items():
        each, share = spent / len(readings) * 1e6, right[name] / len(readings)
        print(f"{name:48}{each:12,.0f} µs{spent / peer:12,.2f}×{share:9.1%} right")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--eager", type=int, default=5, help="readings for pynini, which takes seconds for each")
    parser.add_argument("--seed", type=int, default=2026)
    arguments = parser.parse_args()
    print_machine()
    readings, truth = damaged_surnames(arguments.count, arguments.seed)
    print(
        f"{len(readings):,} synthetic readings, {sum(map(str.__eq__, readings, truth)) / len(truth):.1%} right as read"
    )
    closed = {"fields.surname.constraint.open": False}
    uniform = {"fields.surname.error_model": {"use": "uniform", "replaced": 0.09, "dropped": 0.015, "added": 0.015}}
    correctors = {
        "symspellpy, top 1 at distance 2": symspell(),
        "ocrctl, 5 best: the search alone": search_alone(),
        "ocrctl, 5 best: forms as shipped": profile({}),
        "ocrctl, 5 best: closed list": profile(closed),
        "ocrctl, 5 best: closed list, true error rates": profile(closed | uniform),
    }
    measure(correctors, readings, truth)
    if arguments.eager:
        print(f"\nThe first {arguments.eager}:")
        few = dict(list(correctors.items())[:2]) | {"pynini, eager composition": eager()}
        measure(few, readings[: arguments.eager], truth)


if __name__ == "__main__":
    main()
