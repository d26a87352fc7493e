"""A simulated typist: keystrokes on real handwritten names and on towns, with slips and without, and the time of a key.

    python benchmarks/typist.py [--split dev] [--sample N] [names] [towns] [speed]

The typist follows Navarro Cerdán 2015, 6.6.1, on the review page, where Enter saves what the box shows. They go through
the value from its start, and stop as soon as the box is right in its letters and digits. They also look at the next row
of the list, and take that with the down arrow. A completion that goes on past the value costs a Backspace.
A key is an *acceptance* if the box had that character next, and else a typed *character*.
KSR = CSR + ASR is keys over the characters of all values. The closing Enter is not counted, by hand either.
"""

import argparse
import bisect
import heapq
import operator
import random
import runpy
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import ROOT, damaged_surnames, is_right, print_machine, read_csv, shared, surname_counts

import ocrctl
from ocrctl.completion.inline import inline_completion
from ocrctl.profile import plan_of

Propose = Callable[[str], Sequence[ocrctl.Candidate]]
SLIPS = 0.05  # of keys, in the runs with slips
UNNOTICED = 3  # characters that are typed after a slip before it is seen
ROWS = ("QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM")


class Screen(NamedTuple):
    saved: str
    """What Enter would save."""
    below: str | None
    """The next row of the list."""


def screen(typed: str, propose: Propose | None, *, completes: bool = True) -> Screen:
    """Return what the page shows after a key. After a Backspace it does not complete."""
    ranked = propose(typed) if propose else ()
    values = [each.value for each in ranked]
    saved = (completes and inline_completion(typed, ranked)) or typed if typed else next(iter(values), "")
    return Screen(saved, next((value for value in values if value != saved), None))


def slipped(char: str, rng: random.Random) -> str:
    """Return a typing error for a character: a neighbouring key (three in five), the key twice, or nothing."""
    beside = [
        other
        for row, keys in enumerate(ROWS)
        if (column := keys.find(char)) >= 0
        for down, right in ((0, -1), (0, 1), (-1, 0), (-1, 1), (1, -1), (1, 0))
        if 0 <= row + down < len(ROWS) and column + right >= 0
        for other in ROWS[row + down][column + right : column + right + 1]
    ]
    return rng.choices([rng.choice(beside or " "), char * 2, ""], [3, 1, 1])[0]


def keystrokes(
    truth: str, propose: Propose | None, slips: float, rng: random.Random, *, looks: bool = True, exact: bool = False
) -> Counter[str]:
    """The keys for one value. Without `propose`, it is typed by hand. Unless the typist `looks`, the list is unused.

    An `exact` typist also wants the case, accents and punctuation of the label.
    A slip goes unnoticed for the next `UNNOTICED` characters. If the right value has not come up by then, the typist
    goes back to the slip with Backspace.
    """
    keys, typed, done, slip_at = Counter(), "", 0, None  # `sound` is how many characters came before an unmended slip
    shown, matches = screen("", propose), operator.eq if exact else is_right
    while not matches(shown.saved, truth):
        if looks and shown.below and matches(shown.below, truth):
            keys["typed"] += 1
            break
        if typed == truth or (slip_at is not None and (done == len(truth) or done > slip_at + UNNOTICED)):
            right = len(truth) if typed == truth else slip_at
            has_completion = bool(typed) and shown.saved != typed
            keys["typed"] += has_completion + len(typed) - right
            typed, done, slip_at = typed[:right], right, None
            shown = screen(typed, propose, completes=False)
            continue
        pressed = slipped(truth[done], rng) if rng.random() < slips else truth[done]
        if slip_at is None and pressed != truth[done]:
            slip_at = done
        typed, done = typed + pressed, done + 1
        is_accepted = slip_at is None and ocrctl.fold(shown.saved).startswith(ocrctl.fold(typed))
        keys["accepted" if is_accepted else "typed"] += len(pressed)
        shown = screen(typed, propose) if pressed else shown
    return keys


def report(
    label: str, truths: Sequence[str], proposer: Callable[[int], Propose | None], slips: float = 0.0, **habits: bool
) -> None:
    keys, characters = Counter(), sum(map(len, truths))
    for number, truth in enumerate(truths):
        keys += keystrokes(truth, proposer(number), slips, random.Random(number), **habits)
    rates = keys.total() / characters, keys["typed"] / characters, keys["accepted"] / characters
    print(f"  {label:52}" + "".join(f"{rate:7.3f}" for rate in rates), flush=True)


def heading(text: str) -> None:
    print(f"{text:54}    KSR    CSR    ASR")


def commonest(counts: Mapping[str, float]) -> Propose:
    """Build the baseline: the two commonest entries with the typed prefix, by bisecting a sorted list."""
    values = sorted(counts)

    def propose(typed: str) -> list[ocrctl.Candidate]:
        fitting = values[bisect.bisect_left(values, typed) : bisect.bisect_left(values, typed + "\uffff")]
        return [ocrctl.Candidate(value, 1.0) for value in heapq.nlargest(2, fitting, key=counts.__getitem__)]

    return propose


def names(split: str, sample: int | None) -> None:
    folder = shared("handwriting/names")
    lexicon = {"use": "lexicon", "path": str(folder / "lexicon.csv")}
    profile = ocrctl.load_profile("forms", {"fields.name.constraint": lexicon, "defaults.recognizer": "cnn"})
    labels = {row["id"]: row["name"] for row in read_csv(folder / f"{split}.truth.csv")}
    rows = [row for row in read_csv(folder / f"{split}.csv") if labels[row["id"]]][:sample]
    truths = [labels[row["id"]] for row in rows]
    readings = plan_of(profile).corrector("name").read_images([(folder / row["name"], Path()) for row in rows])
    peer = cache(commonest({row["value"]: int(row["count"]) for row in read_csv(folder / "lexicon.csv")}))
    plain, steady = (cache(profile.completer("name", keyboard=each).complete) for each in ("qwerty", None))

    @cache
    def read(number: int, **options: object) -> Propose:
        return cache(profile.completer("name", readings[number], **options).complete)

    wrong = sum(not is_right(screen("", read(number)).saved, truth) for number, truth in enumerate(truths))
    print(f"{len(truths):,} handwritten names of {split}; the first proposal is wrong for {wrong / len(truths):.1%}")
    for slips in (0.0, SLIPS):
        heading(f"{slips:.0%} of keys slip (synthetic)" if slips else "No slips")
        report("by hand", truths, lambda _: None, slips)
        report("the commonest entry with that beginning", truths, lambda _: peer, slips)
        report("plain completion", truths, lambda _: plain, slips)
        report("plain completion, and no keyboard model", truths, lambda _: steady, slips)
        report("with the reading", truths, read, slips)
        report("with the reading, never looking at the list", truths, read, slips, looks=False)
        report("with the reading, spelled exactly as the label", truths, read, slips, exact=True)
        report("with the reading, and no keyboard model", truths, lambda number: read(number, keyboard=None), slips)
    overrun = sum(screen(truth, read(number)).saved != truth for number, truth in enumerate(truths))
    print(f"Typed in full, {overrun:,} of {len(truths):,} still show a completion, which takes a Backspace")


def towns(sample: int | None) -> None:
    """Measure on synthetic journeys: from a random ZIP code to a town drawn by its size, within 50 km or anywhere."""
    example = runpy.run_path(str(ROOT / "examples" / "towns_nearby.py"))
    profile, rng, places = ocrctl.load_profile("forms"), random.Random(0), example["places"]()
    priors = [example["towns_near"](*place[1:]) for place in rng.sample(places, sample or 1000)]
    near = [rng.choice(list(prior.elements())).upper() for prior in priors]
    far = [rng.choice(places)[0].upper() for _ in priors]
    plain = cache(profile.completer("city").complete)
    nearby = [profile.completer("city", prior=prior).complete for prior in priors]
    for label, truths, slips in (
        ("within 50 km", near, 0),
        ("within 50 km, with slips", near, SLIPS),
        ("anywhere", far, 0),
    ):
        heading(f"{len(truths):,} towns {label}")
        report("by hand", truths, lambda _: None, slips)
        report("plain completion", truths, lambda _: plain, slips)
        report("with the towns nearby as a prior", truths, nearby.__getitem__, slips)


def speed(sample: int | None) -> None:
    """Time every key of surnames drawn by frequency, with uncorrected typing errors. The readings are synthetic."""
    profile, rng = ocrctl.load_profile("forms"), random.Random(0)
    reads, truths = damaged_surnames(sample or 1000, seed=0)
    typings = ["".join(slipped(char, rng) if rng.random() < SLIPS else char for char in name) for name in truths]
    nbest_readings = [
        {"alternatives": [[[char, 0.8], *([other, 0.05] for other in rng.sample(ROWS[0], 4))] for char in read]}
        for read in reads
    ]
    peer = commonest(counts := surname_counts())
    print(f"{f'A key on {len(counts):,} surnames, in ms':54} median    99%   most   99% of CPU time")
    runs = {
        "the commonest entry with that beginning": lambda _: peer,
        "no reading": lambda _: profile.completer("surname").complete,
        "a reading as text": lambda number: profile.completer("surname", reads[number]).complete,
        "a reading with five rivals a character": lambda number: (
            profile.completer("surname", nbest_readings[number]).complete
        ),
    }
    for label, make in runs.items():
        for typed in ("", "A", "XQZW"):  # loads the kernels
            make(0)(typed)
        times = []
        for number, typing in enumerate(typings):
            complete = make(number)
            complete("")
            for count in range(1, len(typing) + 1):
                wall, own = time.perf_counter(), time.thread_time()
                complete(typing[:count])
                times.append((time.perf_counter() - wall, time.thread_time() - own))
        walls, owns = 1000 * np.array(times).T
        figures = *np.percentile(walls, [50, 99, 100]), np.percentile(owns, 99)
        print(f"  {label:52}" + "".join(f"{figure:7.2f}" for figure in figures), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["names", "towns", "speed"], help="names, towns or speed")
    parser.add_argument("--split", default="test")
    parser.add_argument("--sample", type=int, metavar="N")
    arguments = parser.parse_args()
    print_machine()
    parts = {"names": lambda sample: names(arguments.split, sample), "towns": towns, "speed": speed}
    for part in arguments.parts:
        parts[part](arguments.sample)
        print()


if __name__ == "__main__":
    main()
