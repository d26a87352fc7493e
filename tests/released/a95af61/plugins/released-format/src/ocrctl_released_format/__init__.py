"""Registers the plugin. Every run of ocrctl imports this module, so it names the others and imports none."""

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_formats() -> list[ocrctl.Plugin]:
    build, options = f"{__name__}.plugin:build", f"{__name__}.plugin:Options"
    summary = "A record a line, as in surname=GARCIA&zip=90210."
    return [ocrctl.Plugin("released-format", build, options, summary=summary, suffixes=(".released-format",))]
