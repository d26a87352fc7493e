"""`ocrctl preprocess`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ocrctl
from ocrctl.commands import common, completion
from ocrctl.commands.model import picture_format
from ocrctl.core.base.errors import InputError, PluginError

if TYPE_CHECKING:
    from ocrctl.core.contracts.protocols import Image
    from ocrctl.core.host.manager import Choice
    from ocrctl.core.pipeline.plan import Plan

STRAIGHTENING = "clean", "slope", "slant"


def preprocess(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="A field, a line or a page.")],
    output: Annotated[str, typer.Option("--output", "-o", metavar="PICTURE", help="Where to draw, as in steps.png.")],
    profile: Annotated[
        str | None,
        typer.Option(
            "--profile",
            "-p",
            metavar="P",
            autocompletion=completion.profiles,
            help="Whose steps; without it, those for cursive.",
        ),
    ] = None,
    field: Annotated[str | None, typer.Option(metavar="NAME", help="Which field's, if several have some.")] = None,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
) -> None:
    """Draw what each preprocessor makes of an image."""
    from PIL import Image as Pillow

    from ocrctl.core.base.atomic import writing
    from ocrctl.core.io.images import load_image
    from ocrctl.profile import plan_of
    from ocrctl.toolkit.vision._contact_sheets import captioned

    kind, original = picture_format(output), load_image(image)
    plan = plan_of(
        ocrctl.load_profile(profile or "handwriting", common.parse_overrides(overrides), plugins=plugins or ())
    )
    panels = [(image.name, original)]
    if profile or field or overrides:
        panels += _steps(_chain(plan, field), original)
    else:
        panels += _steps([plan.host.choose("preprocessor", {"use": name}, name) for name in STRAIGHTENING], original)
        straight = panels[-1][1]
        for body in "rule", "learned":
            panels += _steps([plan.host.choose("preprocessor", {"use": "size", "body": body}, "size")], straight)
    with writing(output, [str(image)]) as file:
        Pillow.fromarray(captioned(panels)).save(file, kind)
    print(f"Wrote {output}.", file=sys.stderr)


def _chain(plan: Plan, name: str | None) -> Sequence[Choice]:
    if name and not plan.field_of(name):
        raise plan.unknown_field(name)
    fields = [str(plan.field_of(name))] if name else plan.fields
    if not (having := [field for field in fields if plan.fields[field].get("preprocessors")]):
        example = f"--set 'fields.{next(iter(fields), 'text')}.preprocessors=[clean, slope]'"
        raise InputError(f"{name or plan.name} has no preprocessors. Try some with {example}.")
    if any(plan.fields[field]["preprocessors"] != plan.fields[having[0]]["preprocessors"] for field in having):
        raise InputError(f"these fields' preprocessors differ: {', '.join(having)}. Choose one with --field.")
    return plan.plugins(having[0])["preprocessors"]


def _steps(chain: Sequence[Choice], image: Image) -> Iterator[tuple[str, Image]]:
    """Each step's result under its name. Before it comes the step's `sketch` of what it found, if it draws one."""
    for choice in chain:
        step, options = choice.build(), choice.options.model_dump(exclude_unset=True)
        name = ", ".join([choice.entry.plugin.name, *(f"{key}: {value}" for key, value in options.items())])
        if sketch := getattr(step, "sketch", None):
            yield f"{name} (what it found)", choice.guard(sketch)(image)
        image = choice.guard(step)(image)
        if getattr(image, "ndim", None) != 2:
            raise PluginError(f"{choice.entry} did not give a grey image")
        yield name, image
