"""`ocrctl model train eam`: register glyphs in a memory, in one pass and without torch."""

import numpy as np
from pydantic import Field

from ocrctl import InputError, PluginOptions, ProfilePath, Trainer, TrainingData
from ocrctl.plugins.recognizers import eam
from ocrctl.plugins.recognizers.eam.learning import calibrate, create_memory, extend
from ocrctl.plugins.recognizers.eam.memory import SHIPPED, load_memory
from ocrctl.plugins.recognizers.eam.picture import show
from ocrctl.toolkit.vision._glyph_samples import crops_by_label, training_crops
from ocrctl.toolkit.vision._glyphs import class_of
from ocrctl.toolkit.vision._network import MODELS

HELD_OUT = 200  # the most that are used of each label


class Options(PluginOptions):
    encoder: ProfilePath = MODELS / "glyphs.onnx"
    """With --from-scratch: the glyph network that gives the features. The memory keeps a copy."""
    levels: int = Field(32, ge=1, le=512)
    """With --from-scratch: the levels that each feature is rounded to."""
    most: int = Field(1000, ge=1)
    """The most samples to register of each label."""
    seed: int = Field(0, ge=0)
    """The random seed for augmentation."""


def train(data: TrainingData, options: Options) -> bytes:
    if not data.from_scratch and (fixed := sorted(options.model_fields_set & {"encoder", "levels"})):
        raise InputError(f"a memory keeps the {fixed[0]} that it was made with; add --from-scratch to make a new one")
    crops, rng = training_crops(data.samples, options.most), np.random.default_rng(options.seed)
    if not data.from_scratch:
        return extend(load_memory(data.start or SHIPPED), crops, rng, data.progress).to_bytes()
    memory = create_memory(options.encoder.read_bytes(), crops, options.levels, rng, data.progress)
    held_out = crops_by_label(data.held_out, HELD_OUT)
    if any(class_of(label) in memory.classes for label in held_out):
        memory = calibrate(memory, held_out, eam.Options().tolerance)
    return memory.to_bytes()


TRAINER = Trainer(teach=train, options=Options, suffix=".npz", show=show)
