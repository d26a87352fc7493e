"""How often `forms` changes a clean name from elsewhere, and what it repairs, beside symspellpy on the US list.

    python benchmarks/clean_names.py [--split dev] [--names N] [--country]

French and Spanish surnames are drawn by frequency, from lists that the spelling model was trained on. The world's are
those that scripts/name_spellings.py held out. The damage is synthetic; the directories' readings are real.
"""

import argparse
import random
import sys
from collections.abc import Iterator, Sequence

from common import ROOT, damage, damaged_surnames, is_right, print_machine, read_csv, shared, surname_counts
from symspellpy import SymSpell, Verbosity

import ocrctl

sys.path.append(str(ROOT / "scripts"))
from name_spellings import held_out

SEEDS = {"dev": 1, "test": 2}
COLUMNS = ("right", "changed", "chg+acc", "accepted")


def samples(split: str, count: int) -> Iterator[tuple[str, str, str | None, list[str], list[str]]]:
    """Yield each sample's title, field type, country, readings and ground truth."""
    rng, lexicons = random.Random(SEEDS[split]), shared("lexicons")
    for country in ("FR", "ES"):
        counts = ocrctl.read_lexicon(lexicons / country.lower() / "surnames.csv")
        names = rng.choices(list(counts), list(counts.values()), k=count)
        yield f"clean {country}", "surname", country, names, names
    yield "damaged ES", "surname", "ES", [damage(name, rng) for name in names], names
    for kind, field in (("surnames", "surname"), ("given_names", "given_name")):
        unseen = held_out(lexicons, kind)[split]
        names = rng.sample(unseen, min(count, len(unseen)))
        yield f"unseen {kind}", field, None, names, names
    yield "damaged US", "surname", None, *damaged_surnames(4 * count, SEEDS[split])
    tables = [read_csv(shared(f"fields/directories/{split}.{part}.csv")) for part in ("ocr", "truth")]
    pairs = [(read["name"], true["name"]) for read, true in zip(*tables, strict=True) if true["name"]]
    yield "directories", "name", "FR", [read for read, _ in pairs], [true for _, true in pairs]


def report(title: str, values: Sequence[str], accepted: Sequence[bool], readings: list[str], truth: list[str]) -> None:
    changed = [not is_right(value, read) for value, read in zip(values, readings, strict=True)]
    columns = [list(map(is_right, values, truth)), changed]
    if accepted:
        columns += [[both == (True, True) for both in zip(changed, accepted, strict=True)], list(accepted)]
    print(f"  {title:24}{''.join(f'{sum(column) / len(column):10.2%}' for column in columns)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=SEEDS, default="test", help="tune on dev only")
    parser.add_argument("--names", type=int, default=2000, help="in each sample, and four times as many US names")
    parser.add_argument("--country", action="store_true", help="name each sample's country in the profile")
    arguments = parser.parse_args()
    speller = SymSpell(max_dictionary_edit_distance=2)
    for name, count in surname_counts().items():
        speller.create_dictionary_entry(name, count)

    print_machine()
    print(f"{'':26}{''.join(f'{column:>10}' for column in COLUMNS)}")
    for title, field, country, readings, truth in samples(arguments.split, arguments.names):
        if arguments.country and not country:
            continue
        print(f"{title}: {len(truth):,} values")
        report("as read", readings, (), readings, truth)
        if field == "surname":
            found = [speller.lookup(ocrctl.fold(read).upper(), Verbosity.TOP, 2, True)[0].term for read in readings]
            report("symspellpy", found, (), readings, truth)
        profile = ocrctl.load_profile("forms", {"country": country} if arguments.country else {})
        batch = profile.correct_records([{field: read} for read in readings], batch=True)
        for way, results in (
            ("one at a time", [profile.correct(field, read) for read in readings]),
            ("as a batch", [result.fields[field] for result in batch]),
        ):
            accepted = [result.status == "accepted" for result in results]
            report(way, [result.value for result in results], accepted, readings, truth)


if __name__ == "__main__":
    main()
