"""`auto` with no set-up on real fields and lines of nine kinds, beside RapidOCR alone and Tesseract.

    python benchmarks/readers.py [--split dev] [--only SET ...] [--peers FOLDER] [--speed]

The peers get the same images as single lines, and the benefit of losing a printed caption. FOLDER keeps their output
between runs. `--speed` times the whole command on the names instead.
"""

import argparse
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import OCRCTL, ROOT, is_right, print_machine, read_csv, run, shared, write_csv
from PIL import Image

import ocrctl
from ocrctl.core.io.images import load_image
from ocrctl.evaluation.edits import word_edits, words
from ocrctl.plugins.recognizers.auto.framing import frame_line
from ocrctl.plugins.recognizers.auto.network import HandwritingNetwork
from ocrctl.profile import plan_of

MAX_ERROR = "3%"
MONTHS = "janv|f[eé]v|mars|avr|mai|juin|juil|ao[uû]|sept|oct|nov|d[eé]c|[789x]bre"
DATE = re.compile(rf"(?i)\b\d\d?(er)? ({MONTHS})\w* 1[89]\d\d")


class Set(NamedTuple):
    """A data set, and what a new user would type to read it."""

    title: str
    table: str
    """With {} for the split."""
    tesseract: str
    settings: dict[str, Any] | None = None
    profile: str = "forms"
    truth: str = "truth"
    dev: str = "dev"


SETS = {
    "typed": Set("Typed answers", "fields/typed-forms/{}", "eng"),
    "surnames": Set("Mixed-case surnames", "handwriting/words-en/surnames.{}", "eng"),
    "capitals": Set("Capitals, mended truth", "handwriting/names/{}", "fra", truth="mended.truth"),
    "capitals-published": Set("Capitals, published truth", "handwriting/names/{}", "fra"),
    "cheques": Set("Cheque amounts", "handwriting/amounts/{}", "eng", dev="train"),
    "numbers": Set("Numbers", "handwriting/registers-fr/digits.{}", "fra"),
    "dates": Set("Old French dates in words", "handwriting/registers-fr/{}", "fra"),
    "streets": Set("German streets, no list", "handwriting/streets-de/{}", "deu", {"fields.street.type": "any"}),
    "english": Set("English lines, WER", "handwriting/words-en/lines.{}", "eng", {"language": "en"}, "handwriting"),
    "french": Set("French lines, WER", "handwriting/lines/{}", "fra", None, "handwriting"),
}


class Item(NamedTuple):
    """One field of a set."""

    record: str
    column: str
    image: Path
    truth: str


def items_of(table: Path, truth: str) -> list[Item]:
    """The fields that have an image and a truth."""
    truths = {row["id"]: row for row in read_csv(table.with_suffix(f".{truth}.csv"))}
    return [
        Item(row["id"], column, table.parent / cell, truths[row["id"]][column])
        for row in read_csv(table)
        for column, cell in row.items()
        if column != "id" and cell and truths[row["id"]][column].strip()
    ]


def cut_dates(table: Path, folder: Path) -> Path:
    """Make a table of the dates inside a set's lines, cut out by aligning each line with its ground truth."""
    sys.path.append(str(ROOT / "scripts" / "handwriting_network"))
    from pasting import align

    network, truths = HandwritingNetwork(None), []
    for item in items_of(table, "truth"):
        label = "".join(char for char in item.truth if char in network.classes)
        for date in DATE.finditer(label):
            line = frame_line(load_image(item.image))
            frames = network(line)[0]
            centres = align(np.log(frames + 1e-9), [network.classes.index(char) for char in label])[0]
            places = [0, *((centres + 0.5) * line.shape[1] / len(frames)).tolist(), line.shape[1]]
            left, right = places[date.start()], places[date.end() + 1]
            if label[date.end() : date.end() + 1].strip():  # a mark follows at once
                right = (right + places[date.end()]) / 2
            truths.append((f"{len(truths)}", date[0]))
            Image.fromarray(line[:, round(left) : round(right)]).save(folder / f"{truths[-1][0]}.png")
    write_csv(folder / "dates.truth.csv", ["id", "date"], truths)
    return write_csv(folder / "dates.csv", ["id", "date"], [(key, f"{key}.png") for key, _ in truths])


def rapidocr(images: Sequence[Path], _language: str) -> list[str]:
    """Its own recognizer on each whole image, which does better on these crops than detecting lines first."""
    from rapidocr import RapidOCR

    threads = {f"EngineConfig.onnxruntime.{kind}_op_num_threads": 1 for kind in ("intra", "inter")}
    engine = RapidOCR(params={"Global.log_level": "error", **threads})
    return [" ".join(engine(str(image), use_det=False, use_cls=False).txts or ()) for image in images]


def tesseract(images: Sequence[Path], language: str) -> list[str]:
    installed = subprocess.check_output(["tesseract", "--list-langs"], text=True).split()
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as listing:
        print(*images, sep="\n", file=listing, flush=True)
        command = ["tesseract", listing.name, "-", "--psm", "7", "-l", language if language in installed else "eng"]
        pages = subprocess.check_output(command, stderr=subprocess.DEVNULL, env=os.environ | {"OMP_THREAD_LIMIT": "1"})
    return [page.strip() for page in pages.decode().split("\f")[: len(images)]]


def peer_texts(peer: Callable[..., list[str]], name: str, items: Sequence[Item], kept: Path) -> list[str]:
    if not kept.exists():
        kept.write_text(json.dumps(peer([item.image for item in items], SETS[name].tesseract)))
    texts = json.loads(kept.read_text())
    return [re.sub(r"(?s)^.*(NOM\b|:)", "", text) for text in texts] if name.startswith("capitals") else texts


def corrected(own: Set, table: Path, items: Sequence[Item], scratch: Path) -> list[dict[str, Any]]:
    settings = [f"--set={key}={value}" for key, value in (own.settings or {}).items()]
    output = scratch / "results.jsonl"
    run([*OCRCTL, "correct", table, "--profile", own.profile, "--max-error", MAX_ERROR, *settings, "-o", output])
    records = {record["id"]: record["fields"] for record in map(json.loads, output.read_text("utf-8").splitlines())}
    return [records[item.record][item.column] for item in items]


def judge(items: Sequence[Item], values: Sequence[str]) -> list[bool]:
    """Amounts must be equal as numbers, and the rest in letters and digits. Typed labels have `2 84` for 2.84."""
    number = plan_of(ocrctl.load_profile("forms")).corrector("amount").field.constraint.key
    return [
        number(value) == number(re.sub(r"(?<=\d) (?=\d\d$)", ".", item.truth).replace(" ", ""))
        if item.column == "amount"
        else is_right(value, item.truth)
        for item, value in zip(items, values, strict=True)
    ]


def score(own: Set, items: Sequence[Item], values: Sequence[str]) -> float:
    if own.profile == "forms":
        return sum(judge(items, values)) / len(items)
    errors = sum(word_edits(value, item.truth) for item, value in zip(items, values, strict=True))
    return errors / sum(len(words(item.truth)) for item in items)


def row(own: Set, items: Sequence[Item], results: Sequence[dict[str, Any]], peers: Sequence[Sequence[str]]) -> str:
    values = [result["value"] for result in results]
    shares = [score(own, items, texts) for texts in (*peers, [result["read"] for result in results], values)]
    strict = sum(value == item.truth for item, value in zip(items, values, strict=True)) / len(items)
    taken = [right for right, each in zip(judge(items, values), results, strict=True) if each["status"] == "accepted"]
    cells = [f"{share:.1%}" for share in (*shares, strict, len(taken) / len(items))]
    return f"| {own.title} | {len(items):,} | {' | '.join(cells)} | {taken.count(False)} of {len(taken):,} |"


def speed(scratch: Path) -> None:
    table = shared("handwriting/names/test.csv")
    count = len(read_csv(table))
    for recognizer in ("auto", "cnn"):
        command = [*OCRCTL, "correct", table, "--profile", "forms", "--jobs", 2, "-o", scratch / f"{recognizer}.csv"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        usage = run([*command, "--set", f"fields.name.recognizer={recognizer}"], watch=True)
        used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        rate, each = count / usage.seconds, 1000 * used / count
        print(f"{recognizer}: {rate:.0f} fields/s, {each:.1f} ms of CPU each, {usage.total:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--only", nargs="+", choices=list(SETS), default=list(SETS))
    parser.add_argument("--peers", type=Path)
    parser.add_argument("--speed", action="store_true")
    arguments = parser.parse_args()
    print_machine()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        if arguments.speed:
            return speed(scratch)
        (kept := arguments.peers or scratch).mkdir(parents=True, exist_ok=True)
        print("| Set | Fields | Tesseract | RapidOCR | `auto` as read | corrected | strictly | Accepted | Wrong |")
        print("| --- " * 9 + "|")
        for name in arguments.only:
            own = SETS[name]
            table = shared(own.table.format(own.dev if arguments.split == "dev" else "test") + ".csv")
            table = cut_dates(table, scratch) if name == "dates" else table
            items = items_of(table, own.truth)
            peers = [
                peer_texts(peer, name, items, kept / f"{name}.{arguments.split}.{peer.__name__}.json")
                for peer in (tesseract, rapidocr)
            ]
            print(row(own, items, corrected(own, table, items, scratch), peers), flush=True)
    return None


if __name__ == "__main__":
    main()
