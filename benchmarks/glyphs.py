"""Single NIST glyphs: each recognizer, few-shot training of `eam` on new classes, and its precision and recall.

python benchmarks/glyphs.py [--split hsf_7] [recognizers] [teaching] [plot]
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from common import ROOT, print_machine, shared

from ocrctl import GlyphClassifier, Lesson, Sample
from ocrctl.plugins.recognizers import eam, knn, vote
from ocrctl.plugins.recognizers.cnn import glyphs as cnn
from ocrctl.plugins.recognizers.eam import trainer
from ocrctl.plugins.recognizers.eam.memory import SHIPPED, load_memory
from ocrctl.plugins.recognizers.eam.tables import Tables
from ocrctl.toolkit.vision import Ink, Pen
from ocrctl.toolkit.vision._glyph_augmentation import miscut, restyled
from ocrctl.toolkit.vision._glyph_samples import class_mean, crops_by_label, numbered
from ocrctl.toolkit.vision._glyphs import class_of
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._pen import HEIGHT, SIZE, TOP

MAX_PER_LABEL = 500  # of each label as written: nearly every letter, and a sample of the digits
CLASSES = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
SHOTS, TRIALS = 5, 3


@cache
def glyphs(split: str, most: int = MAX_PER_LABEL) -> dict[str, list[Ink]]:
    with np.load(shared(f"handwriting/glyphs/{split}.npz")) as data:
        return crops_by_label(list(map(Sample, 255 - data["images"], data["labels"].tolist())), most)


def memory(path: Path = SHIPPED, **options: object) -> GlyphClassifier:
    return eam.Classifier(load_memory(path), eam.Options(**options))


def read(classifier: GlyphClassifier, crops: Sequence[Ink]) -> tuple[np.ndarray, np.ndarray]:
    """Return the class of each crop, and whether it is rejected."""
    scores = classifier(crops)
    return np.array(classifier.classes)[scores.probabilities.argmax(axis=1)], scores.rejected


def recognizers(split: str) -> None:
    crops, truth = numbered(glyphs(split), CLASSES)
    rng = np.random.default_rng(0)
    miscuts = [miscut(lambda: restyled(crops[rng.integers(len(crops))], rng), rng) for _ in range(1000)]
    network, tables = cnn.Classifier(load_network(MODELS / "glyphs.onnx")), memory()
    classifiers = {
        "cnn": network,
        "eam": tables,
        "eam, choice: entropy": memory(choice="entropy"),
        "knn": knn.build(knn.Options()).classifier,
        "vote of cnn and eam": vote.Ensemble([(network, 1), (tables, 1)], veto=True),
    }
    print(f"{len(crops):,} glyphs of {split}, and {len(miscuts):,} synthetic miscut crops\n")
    print("| Recognizer | Right | Rejected | Right, rejections included | Mean confidence | Glyphs whole ", end="")
    print("| Miscuts whole | Crops a second |\n" + "| --- " * 8 + "|")
    for name, classifier in classifiers.items():
        started = time.process_time()
        chances, whole, rejected = classifier(crops)
        speed = len(crops) / (time.process_time() - started)
        right = np.array(classifier.classes)[chances.argmax(axis=1)] == np.array(list(CLASSES))[truth]
        shares = [class_mean(each, truth) for each in (right & ~rejected, rejected, right, chances.max(1), whole > 0.5)]
        shares.append((classifier(miscuts).whole > 0.5).mean())
        print(f"| {name} |", *(f"{share:.1%} |" for share in shares), f"{speed:,.0f} |", flush=True)


def accented(glyph: Ink, accent: str, rng: np.random.Generator) -> Ink:
    glyph = resized(glyph, SIZE / len(glyph))
    return Pen(rng).accented(np.pad(glyph, ((TOP, HEIGHT - TOP - len(glyph)), (0, 0))), accent)


# Each new class is synthetic: the letter that it is made from or is most like, and how it is made.
NEW: dict[str, tuple[str, Callable[[Ink, np.random.Generator], Ink]]] = {
    "Ñ": ("N", lambda glyph, rng: accented(glyph, "\u0303", rng)),
    "Ç": ("C", lambda glyph, rng: accented(glyph, "\u0327", rng)),
    "∀": ("A", lambda glyph, rng: glyph[::-1, ::-1].copy()),
    "Я": ("R", lambda glyph, rng: glyph[:, ::-1].copy()),
    "€": ("E", lambda glyph, rng: Pen(rng).glyph("€")),
}


def teaching(split: str) -> None:
    tested = {label: found[::5] for label, found in glyphs(split).items()}
    crops, truth = numbered(tested, CLASSES)
    labels = np.array(list(CLASSES))[truth]

    def harm(classifier: GlyphClassifier, letter: str) -> list[float]:
        names, rejected = read(classifier, crops)
        right = (names == labels) & ~rejected
        return [right[labels == letter].mean(), class_mean(right, truth)]

    print(f"\nOne class taught from {SHOTS} samples; the mean of {TRIALS} trials, on {len(crops):,} glyphs\n")
    print("| Class | Right | Its letter, before | after | All 36, before | after |\n" + "| --- " * 6 + "|")
    for name, (letter, make) in NEW.items():
        rng, trials = np.random.default_rng(0), []
        unseen = [make(glyph, rng) for glyph in glyphs(split)[letter][:200]]
        for trial in range(TRIALS):
            shots = [make(glyph, rng) for glyph in glyphs("hsf_6", SHOTS * TRIALS)[letter][trial::TRIALS]]
            samples = [Sample((255 - 255 * np.pad(shot, 12)).astype(np.uint8), name) for shot in shots]
            with tempfile.TemporaryDirectory() as folder:
                (path := Path(folder, "memory.npz")).write_bytes(
                    trainer.train(Lesson(samples=samples), trainer.Options())
                )
                trained_memory = memory(path)
            names, rejected = read(trained_memory, unseen)
            trials.append([((names == name) & ~rejected).mean(), *harm(trained_memory, letter)])
        (right, own, every), before = np.mean(trials, axis=0), harm(memory(), letter)
        print(f"| {name} |", *(f"{share:.1%} |" for share in (right, before[0], own, before[1], every)), flush=True)


def plot(split: str) -> None:
    """Plot memories trained on hsf_6 without augmentation. Precision counts only the glyphs that are not rejected."""
    import matplotlib.pyplot as plt

    shipped, known = load_memory(SHIPPED), glyphs("hsf_6", 256)
    stored = [shipped.network.encode(found).features for found in known.values()]
    crops, truth = numbered({label: found[::4] for label, found in glyphs(split).items()}, CLASSES)
    features = shipped.network.encode(crops).features
    owners = np.array([CLASSES.index(class_of(label)) for label in known])

    def measure(levels: int, amount: int) -> tuple[float, float, float]:
        tables = Tables.empty(len(stored), features.shape[1], levels)
        quantise = replace(shipped, tables=tables).cues
        for table, each in enumerate(stored):
            tables = tables.register(table, quantise(each[np.linspace(0, len(each) - 1, amount).astype(int)]))
        cues = quantise(features)
        accepted = tables.recognise(cues, eam.Options().tolerance)
        answered = accepted.any(axis=1)
        chosen = owners[np.where(accepted, tables.likelihood(cues), -np.inf).argmax(axis=1)]
        recall, share = class_mean((chosen == truth) & answered, truth), class_mean(answered, truth)
        return 100 * recall / share if share else np.nan, 100 * recall, tables.entropy.mean()

    powers = [2**power for power in range(9)]
    panels = {
        "levels (256 glyphs a table)": [measure(levels, 256) for levels in powers],
        "glyphs a table (32 levels)": [measure(32, amount) for amount in powers],
    }
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    for axis, (name, rows) in zip(axes, panels.items(), strict=True):
        precision, recall, entropy = zip(*rows, strict=True)
        axis.plot(precision, "o-", label="precision")
        axis.plot(recall, "s--", label="recall")
        axis.set(xticks=range(9), xticklabels=powers, xlabel=name, ylim=(-2, 102))
        top = axis.secondary_xaxis("top")
        top.set(xticks=range(9), xticklabels=[f"{bits:.1f}" for bits in entropy], xlabel="entropy, bits")
        axis.grid(alpha=0.3)
        print(f"\n{name}:", *(f"{size}: {row[0]:.1f}/{row[1]:.1f}" for size, row in zip(powers, rows, strict=True)))
    axes[0].set_ylabel(f"%, on {split}")
    axes[0].legend(loc="lower center")
    figure.savefig(ROOT / "docs" / "images" / "memory.png", dpi=90)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (recognizers, teaching, plot)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--split", default="hsf_4", help="hsf_7 to tune; hsf_4 only to report")
    arguments = parser.parse_args()
    print_machine()
    for part in arguments.parts or parts:
        parts[part](arguments.split)
