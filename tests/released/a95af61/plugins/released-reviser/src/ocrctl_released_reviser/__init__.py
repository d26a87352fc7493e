"""Registers the plugin. Every run of ocrctl imports this module, so it names the others and imports none."""

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_postprocessors() -> list[ocrctl.Plugin]:
    build, options = f"{__name__}.plugin:build", f"{__name__}.plugin:Options"
    summary = "Mends a zero between two small letters of running text."
    return [ocrctl.Plugin("released-reviser", build, options, summary=summary)]
