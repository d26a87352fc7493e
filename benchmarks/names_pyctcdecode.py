"""The pyctcdecode baseline, which names.py runs in a separate environment. Arguments: LEXICON FOLDER SPLIT."""

import csv
import json
import logging
import math
import sys
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
from pyctcdecode import build_ctcdecoder

TUNED_ON = 400  # fields of dev
UNLISTED = 0.2  # the share of words that the language model leaves to <unk>


def write_arpa(counts: Counter[str], path: Path) -> None:
    """Write the list as a unigram language model in ARPA format. kenlm requires at least one bigram."""
    total = counts.total() / (1 - UNLISTED)
    lines = [f"{math.log10(count / total):.4f}\t{word}\t0" for word, count in counts.items()]
    lines += [f"{math.log10(UNLISTED / len(counts)):.4f}\t<unk>\t0", "-99\t<s>\t0", "0\t</s>\t0"]
    head = f"\\data\\\nngram 1={len(lines)}\nngram 2=1\n\n\\1-grams:\n"
    path.write_text(head + "\n".join(lines) + "\n\n\\2-grams:\n-9\t<s> </s>\n\n\\end\\\n", "utf-8")


def load(path: Path) -> tuple[list[np.ndarray], list[str], list[str]]:
    with np.load(path) as stored:
        truth = stored["truth"].tolist()
        return [np.log(stored[f"arr_{place}"] + 1e-15) for place in range(len(truth))], stored["labels"].tolist(), truth


def main(lexicon: str, folder: str, split: str) -> None:
    logging.disable()
    counts: Counter[str] = Counter()
    with Path(lexicon).open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            counts.update(dict.fromkeys(row["value"].split(), int(row["count"])))
    write_arpa(counts, arpa := Path(folder, "names.arpa"))
    frames, labels, truth = load(Path(folder, "dev.npz"))
    decoder = build_ctcdecoder(labels, str(arpa), counts)

    def right(weights: tuple[float, float, float]) -> int:
        decoder.reset_params(alpha=weights[0], beta=weights[1], unk_score_offset=weights[2])
        return sum(decoder.decode(own) == true for own, true in zip(frames[:TUNED_ON], truth, strict=False))

    right(best := max(product((0.2, 0.4, 0.7), (0.0, 1.5), (-0.5, -2.0, -10.0)), key=right))
    print(f"pyctcdecode's alpha, beta and offset for unknown words: {best}", file=sys.stderr)
    json.dump([decoder.decode(own) for own in load(Path(folder, f"{split}.npz"))[0]], sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
