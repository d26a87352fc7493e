"""`ocrctl model train cnn` and `ocrctl model show cnn`."""

import logging
from pathlib import Path

from pydantic import Field

from ocrctl import InputError, ModelView, PluginOptions, Trainer, TrainingData
from ocrctl.plugins.recognizers.cnn import Unit, fields, glyphs, lines
from ocrctl.toolkit.vision._network import MODELS, load_network

log = logging.getLogger("ocrctl")


class Options(PluginOptions):
    reads: Unit | None = None
    """Whole `fields`, single `glyphs` or cursive `lines`. By default what the starting model reads, or `fields`."""
    steps: int | None = Field(None, ge=1)
    """The number of training steps.

    The default depends on the samples, and on whether there is a model to fine-tune.
    """
    rate: float | None = Field(None, gt=0, le=1)
    """The highest learning rate."""
    seed: int = Field(0, ge=0)
    composed: float | None = Field(None, ge=0, le=1)
    """The share of synthetic training data.

    For fields it is 0.2, or 0.5 from scratch; for lines 0.07, if fonts are given.
    """
    hand_fonts: list[str] = Field(default_factory=list)
    """Handwriting fonts for synthetic data, by path or by the name of an installed file."""
    print_fonts: list[str] = Field(default_factory=list)
    """Print fonts for synthetic captions and typed values, named in the same way."""


def train(data: TrainingData, options: Options) -> bytes:
    reads = load_network(data.start).about.get("reads") if data.start else options.reads or "fields"
    if options.reads not in (None, reads):
        raise InputError(f"{data.start} reads {reads}, not {options.reads}")
    if reads == "glyphs":
        from ocrctl.plugins.recognizers.cnn import glyph_training

        return glyph_training.train(data, steps=options.steps, rate=options.rate, seed=options.seed)
    if reads == "lines":
        from ocrctl.plugins.recognizers.cnn import line_training

        common = options.model_dump(exclude={"reads", "hand_fonts", "print_fonts"})
        return line_training.train(data, fonts=options.hand_fonts + options.print_fonts, **common)
    some = [sample.label for sample in data.samples[:200]]
    if not options.reads and 2 * sum(label.count(" ") > 2 and not label.isupper() for label in some) > len(some):
        log.warning("These labels look like sentences, and this network reads capitals. For cursive: --set reads=lines")
    from ocrctl.plugins.recognizers.cnn import field_training

    return field_training.train(data, **options.model_dump(exclude={"reads"}))


def show(model: Path | None) -> ModelView:
    network = load_network(model or MODELS / "fields.onnx")
    views = {"glyphs": glyphs.show, "lines": lines.show}
    return views.get(str(network.about.get("reads")), fields.show)(network)


TRAINER = Trainer(teach=train, options=Options, suffix=".onnx", show=show)
