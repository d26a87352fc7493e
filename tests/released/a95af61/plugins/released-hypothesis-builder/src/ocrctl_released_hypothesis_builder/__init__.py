"""Registers the plugin. Every run of ocrctl imports this module, so it names the others and imports none."""

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_hypothesis_builders() -> list[ocrctl.Plugin]:
    build, options = f"{__name__}.plugin:build", f"{__name__}.plugin:Options"
    summary = "Takes each question mark to be a letter that the engine could not read."
    return [ocrctl.Plugin("released-hypothesis-builder", build, options, summary=summary)]
