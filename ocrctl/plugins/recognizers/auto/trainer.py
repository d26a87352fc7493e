"""`ocrctl model train auto` and `ocrctl model show auto`."""

from pathlib import Path

from pydantic import Field

from ocrctl import Lesson, ModelView, PluginOptions, Teacher
from ocrctl.plugins.recognizers.auto.network import load_head


class Options(PluginOptions):
    steps: int | None = Field(None, ge=1)
    """How long to train. The default depends on the samples, and on whether there is a model to build on."""
    rate: float | None = Field(None, gt=0, le=1)
    """The highest learning rate."""
    copies: int | None = Field(None, ge=0, le=50)
    """How many distorted copies of each sample to add. By default up to 3, and fewer the more samples there are."""
    seed: int = Field(0, ge=0)


def train(data: Lesson, options: Options) -> bytes:
    from ocrctl.plugins.recognizers.auto.fine_tuning import fine_tune

    return fine_tune(data, **options.model_dump())


def show(model: Path | None) -> ModelView:
    about = load_head(model).about
    return ModelView(
        {
            "reads": "lines of any writing, from RapidOCR's features",
            "classes": "".join(about["classes"]).strip() + " and the space",
            "features": "{release}, SHA-256 {features}".format_map(about),
            "last trained": "for {steps:,} steps, on {lines:,} lines".format_map(about),
        }
    )


TRAINER = Teacher(teach=train, options=Options, suffix=".onnx", show=show)
