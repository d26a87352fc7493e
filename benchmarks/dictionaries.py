"""How well lexicon building keeps misreadings out, and how well triage ratings track WER, on real OCR.

    python benchmarks/dictionaries.py [--split train|test] [--only harvest|triage]

The baselines are those of Paliza (2016): all the commonest unknown words, and the share of alphanumeric words.
A word counts as real if the ground truth has it at least half as often as the OCR. `train` is for tuning.
"""

import argparse
import json
import statistics
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from common import shared
from scipy.stats import spearmanr

import ocrctl
from ocrctl.evaluation.edits import word_edits, words
from ocrctl.profile import plan_of
from ocrctl.training.lexicons.build import HARVEST_COUNT
from ocrctl.training.lexicons.harvest import Collection
from ocrctl.training.lexicons.known import known_words

SETS = ("en-newspapers", "en-periodicals", "fr-periodicals", "fr-receipts")
ONLY_TEST = ("es-early-modern",)
RATINGS = ("good", "correctable", "garbage")

Documents = Sequence[dict[str, str]]


def harvest(name: str, documents: Documents, pages: Path) -> None:
    known = known_words(plan_of(ocrctl.load_profile("text", {"language": name[:2]})))
    read, true = (Collection((each[side] for each in documents), known).counts for side in ("ocr", "truth"))
    unknown = [word for word, count in read.most_common() if count >= HARVEST_COUNT and word not in known][:1000]
    folder = pages.with_name("lexicon")
    built = ocrctl.build_lexicon(folder, collection=pages, language=name[:2])
    taken = ocrctl.read_lexicon(folder / "harvest.csv") if built.tables else {}

    def judged(found: Iterable[str]) -> str:
        real = Counter(2 * true[word] >= read[word] for word in found)
        return f"{real[True]} real, {real[False]} misread"

    print(f"  every frequent unknown word: {judged(unknown)}; the harvest: {judged(taken)}")


def triage(name: str, documents: Documents, pages: Path) -> None:
    profile = ocrctl.load_profile("text", {"language": name[:2]})
    rated = sorted(ocrctl.triage(pages, profile), key=lambda each: int(each.id))
    errors = [word_edits(each["ocr"], each["truth"]) / len(words(each["truth"])) for each in documents]
    ours = spearmanr([each.suspect for each in rated], errors).statistic
    theirs = spearmanr([1 - each.alphanumeric for each in rated], errors).statistic
    print(f"  rank correlation with word error: suspect {ours:.2f}, not alphanumeric {theirs:.2f}")
    thesis = [RATINGS[(each.alphanumeric <= 0.8) + (each.alphanumeric < 0.5)] for each in rated]
    for rule, ratings in (("ocrctl", [each.rating for each in rated]), ("thesis", thesis)):
        for rating in RATINGS:
            if found := [error for error, given in zip(errors, ratings, strict=True) if given == rating]:
                spread = f"median {statistics.median(found):.1%}, from {min(found):.1%} to {max(found):.1%}"
                print(f"  {rule} {rating:<11} {len(found):>4} documents, word error: {spread}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--split", choices=["train", "test"], default="test")
    parser.add_argument("--only", choices=["harvest", "triage"])
    arguments = parser.parse_args()
    for name in SETS + ONLY_TEST * (arguments.split == "test"):
        with shared(f"text/{name}.{arguments.split}.jsonl").open(encoding="utf-8") as file:
            documents = [each for each in map(json.loads, file) if words(each["truth"])]
        print(f"{name}.{arguments.split}")
        with tempfile.TemporaryDirectory() as scratch:
            (pages := Path(scratch, "pages")).mkdir()
            for number, document in enumerate(documents):
                (pages / f"{number}.txt").write_text(document["ocr"], "utf-8")
            for measure in (harvest, triage):
                if arguments.only in (None, measure.__name__):
                    measure(name, documents, pages)


if __name__ == "__main__":
    main()
