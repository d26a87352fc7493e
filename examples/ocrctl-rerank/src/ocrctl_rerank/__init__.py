"""Re-ranks the candidates of ocrctl's text corrector with a Hugging Face language model.

This module is imported by every run of ocrctl, so it names the heavy ones and imports none.
"""

from pathlib import Path

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_postprocessors() -> list[ocrctl.Plugin]:
    summary = "Chooses among each word's alternatives with a Hugging Face language model."
    return [ocrctl.Plugin("rerank", f"{__name__}.reviser:build", f"{__name__}.reviser:Options", summary)]


@ocrctl.hookimpl
def ocrctl_registries() -> list[Path]:
    return [Path(__file__).with_name("registry.yaml")]
