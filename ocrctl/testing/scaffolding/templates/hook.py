"""Registers the plugin. Every run of ocrctl imports this module, so it names the others and imports none."""

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_constraints() -> list[ocrctl.Plugin]:
    build, options = f"{__name__}.plugin:build", f"{__name__}.plugin:Options"
    summary = "PLUGIN_SUMMARY"
    return [ocrctl.Plugin("PLUGIN_NAME", build, options, summary=summary)]
