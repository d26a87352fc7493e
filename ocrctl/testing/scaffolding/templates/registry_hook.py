"""Registers the field types and profiles of registry.yaml."""

from pathlib import Path

import ocrctl

OCRCTL_API = 1


@ocrctl.hookimpl
def ocrctl_registries() -> list[Path]:
    return [Path(__file__).with_name("registry.yaml")]
