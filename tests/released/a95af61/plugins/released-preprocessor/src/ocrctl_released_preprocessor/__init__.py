"""Registers the plugin. Every run of ocrctl imports this module, so it names the others and imports none."""

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_preprocessors() -> list[ocrctl.Plugin]:
    build, options = f"{__name__}.plugin:build", f"{__name__}.plugin:Options"
    summary = "Turns light writing on a dark ground into dark on light."
    return [ocrctl.Plugin("released-preprocessor", build, options, summary=summary)]
