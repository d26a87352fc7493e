"""Load the running-text data sets, and train a profile on one."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from common import shared

import ocrctl


def documents(name: str) -> list[dict[str, str]]:
    return [json.loads(line) for line in shared(f"text/{name}.jsonl").read_text("utf-8").split("\n") if line]


def write_pages(texts: Sequence[str], folder: Path) -> Path:
    folder.mkdir(parents=True)
    for number, text in enumerate(texts):
        (folder / f"{number:04}.txt").write_bytes(text.encode())
    return folder


def trained(pages: Sequence[Mapping[str, str]], folder: Path, truth: bool = True) -> ocrctl.Profile:
    read, true = (write_pages([page[side] for page in pages], folder / side) for side in ("ocr", "truth"))
    ocrctl.train(read, ocrctl.load_profile("text"), folder / "profile", truth=true if truth else None)
    return ocrctl.load_profile(folder / "profile")
