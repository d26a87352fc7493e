"""Paris trade directories as Tesseract read them: training with and without ground truth, beside symspellpy."""

import argparse
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from common import OCRCTL, is_right, print_machine, read_csv, run, shared
from symspellpy import SymSpell, Verbosity

import ocrctl

COLUMNS = ("name", "occupation", "street", "number")
TARGETS = ("0.5%", "1%", "3%", "5%")
Rows = list[dict[str, str]]


def symspell(values: Sequence[str]) -> Callable[[str], str]:
    speller = SymSpell(max_dictionary_edit_distance=2)
    for value, count in Counter(filter(None, values)).items():
        speller.create_dictionary_entry(value, count)
    return lambda read: speller.lookup(read, Verbosity.TOP, 2, include_unknown=True)[0].term if read else read


def corrected(profile: Path | str, rows: Rows, target: str = "1%") -> list[ocrctl.Result]:
    return list(ocrctl.load_profile(profile, {"max_error": target}).correct_records(rows, batch=True))


def values(results: Sequence[ocrctl.Result]) -> Rows:
    return [result.extra | {name: field.value for name, field in result.fields.items()} for result in results]


def report(name: str, rows: Rows, readings: Rows, truth: Rows) -> None:
    cells = [
        (column, is_right(row[column], true[column]), is_right(read[column], true[column]), row[column] == true[column])
        for row, read, true in zip(rows, readings, truth, strict=True)
        for column in COLUMNS
        if true[column]
    ]
    shares = [[right for own, right, _, _ in cells if column in (own, "all")] for column in (*COLUMNS, "all")]
    shares += [[exact for *_, exact in cells], [was and not right for _, right, was, _ in cells]]
    print(f"{name:26}{''.join(f'{sum(share) / len(share):12.1%}' for share in shares)}", flush=True)


def report_promise(profile: Path, readings: Rows, truth: Rows) -> None:
    for target in TARGETS:
        fields = [
            (field, true[column])
            for result, true in zip(corrected(profile, readings, target), truth, strict=True)
            for column, field in result.fields.items()
            if true[column]
        ]
        accepted = [is_right(field.value, true) for field, true in fields if field.status == "accepted"]
        error = f"{accepted.count(False) / len(accepted):.1%} of them wrong" if accepted else "none"
        print(f"{profile.name:26}target {target:5}{len(accepted) / len(fields):7.1%} accepted, {error}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--split", choices=["dev", "test"], default="test", help="tune on dev only")
    split, data = parser.parse_args().split, shared("fields/directories")
    readings, truth = read_csv(data / f"{split}.ocr.csv"), read_csv(data / f"{split}.truth.csv")
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        learned, adapted = Path(temporary) / "trained with truth", Path(temporary) / "adapted without truth"
        train = [*OCRCTL, "train", data / "train.ocr.csv", "--profile", "forms"]
        for folder, command in ((learned, [*train, "--truth", data / "train.truth.csv"]), (adapted, train)):
            print(f"{folder.name}: {run([*command, '-o', folder]).seconds:.0f} s")

        print(f"\n{split:26}{''.join(f'{title:>12}' for title in (*COLUMNS, 'all', 'exact', 'broken'))}")
        lists = read_csv(data / "train.truth.csv")
        spellers = {column: symspell([row[column] for row in lists]) for column in COLUMNS}
        report("as read", readings, readings, truth)
        report(
            "symspellpy, same lists", [{c: spellers[c](row[c]) for c in COLUMNS} for row in readings], readings, truth
        )
        for profile in ("forms", adapted, learned):
            report(Path(profile).name, values(corrected(profile, readings)), readings, truth)
        print()
        for profile in (adapted, learned):
            report_promise(profile, readings, truth)


if __name__ == "__main__":
    main()
