"""`ocrctl model train knn`: store labelled glyphs as points. It does not need torch."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from ocrctl import InputError, ModelView, PluginOptions, Trainer, TrainingData
from ocrctl.plugins.recognizers.knn.neighbours import MISCUT, SHIPPED, SIDE, Neighbours, load_neighbours, pixels
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._contact_sheets import Tile, contact_sheet
from ocrctl.toolkit.vision._glyph_augmentation import miscut, rescanned, restyled
from ocrctl.toolkit.vision._glyph_samples import crops_by_label, training_crops
from ocrctl.toolkit.vision._glyphs import class_of
from ocrctl.toolkit.vision._ink import resized

SCALE = 160  # from a coordinate among rows of length 1 to a byte
FEWEST = 200  # points of a label; augmentation makes up what its samples lack
MISCUTS = 0.3  # for each glyph of a new model
REACH, WITHIN_REACH = 0.6 * SCALE, 0.999  # without held-out glyphs, and the share of them that set it


class Options(PluginOptions):
    components: int = Field(45, ge=1, le=SIDE * SIDE)
    """With --from-scratch: how many principal components to keep."""
    most: int = Field(1600, ge=1)
    """The most samples to keep of each class, shared among its cases."""
    seed: int = Field(0, ge=0)
    """The random seed for augmentation and for the missegmented examples."""


def train(data: TrainingData, options: Options) -> bytes:
    if not data.from_scratch and "components" in options.model_fields_set:
        raise InputError("a model keeps the components that it was made with; add --from-scratch to make a new one")
    rng = np.random.default_rng(options.seed)
    crops = training_crops(data.samples, options.most)
    cases = [class_of(label) for label in crops]
    glyphs, names = [], []
    for done, (name, found) in enumerate(zip(cases, crops.values(), strict=True), 1):
        kept = [found[place] for place in rng.permutation(len(found))[: max(options.most // cases.count(name), 1)]]
        kept += [rescanned(restyled(kept[number % len(kept)], rng), rng) for number in range(FEWEST - len(kept))]
        glyphs += kept
        names += [name] * len(kept)
        data.progress(done, len(crops), f"kept {len(kept):,} of {name}")
    model = _new(glyphs, options, rng) if data.from_scratch else load_neighbours(data.start or SHIPPED)
    classes = tuple(dict.fromkeys([*model.classes, *names]))
    owners = np.concatenate([model.owners, [classes.index(name) for name in names]]).astype(np.int16)
    model = replace(model, points=np.vstack([model.points, model.place(glyphs)]), owners=owners, classes=classes)
    held_out = [crop for found in crops_by_label(data.held_out, 200).values() for crop in found]
    if data.from_scratch and len(held_out) * (1 - WITHIN_REACH) >= 1:
        distances = model.glyphs.nearest(model.place(held_out), 1)[1]
        model = replace(model, reach=float(np.quantile(distances, WITHIN_REACH)))
    return model.to_bytes()


def _new(glyphs: Sequence[Ink], options: Options, rng: np.random.Generator) -> Neighbours:
    """Return a model with the glyphs' principal components, which holds only missegmented examples so far."""
    rows = pixels(glyphs)
    axes = np.linalg.eigh(np.cov(rows.T))[1][:, ::-1][:, : options.components]
    axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(options.components)])  # a solver may give either sign
    model = Neighbours(
        mean=rows.mean(axis=0),
        axes=np.ascontiguousarray(SCALE * axes, np.float32),
        points=np.zeros((0, options.components), np.int8),
        owners=np.zeros(0, np.int16),
        classes=(),
        reach=REACH,
    )
    count = round(MISCUTS * len(glyphs))
    miscuts = [miscut(lambda: restyled(glyphs[int(rng.integers(len(glyphs)))], rng), rng) for _ in range(count)]
    return replace(model, points=model.place(miscuts), owners=np.full(count, MISCUT, np.int16))


def show(path: Path | None) -> ModelView:
    model = load_neighbours(path or SHIPPED)
    tiles = []
    for number, name in enumerate(model.classes):
        points = model.points[model.owners == number]
        rows = np.array([points.mean(axis=0), points[0], points[-1]]) @ np.linalg.pinv(model.axes) + model.mean
        ink = np.hstack([row.reshape(SIDE, SIDE) / row.max() for row in rows]).astype(np.float32)
        tiles.append(Tile(name, f"{len(points):,} points", resized(ink, 4)))
    facts = {
        "classes": "".join(model.classes),
        "glyphs": f"{np.count_nonzero(model.owners != MISCUT):,}",
        "miscut crops": f"{np.count_nonzero(model.owners == MISCUT):,}",
        "components": str(model.axes.shape[1]),
    }
    return ModelView(
        facts, contact_sheet("The mean of each class and two of its points, drawn from their components", tiles)
    )


TRAINER = Trainer(teach=train, options=Options, suffix=".npz", show=show)
