"""Fingerprints of a run's code and profile, which a review, a worker or a resumed run checks against its own."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ocrctl.core.base.cache import code_digest, digest
from ocrctl.core.contracts.options import SHIPPED, Located, existing_file
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import Settings

OVERRIDDEN = "--set"  # the origin of the keys of a layer of overrides
_NEVER_FILES = ("use", "type", "extends", "language", "country", "summary")


def is_override(layer: Settings) -> bool:
    """Tell whether a profile layer comes from `--set` or from the overrides of `load_profile`."""
    return any(getattr(key, "origin", None) == OVERRIDDEN for key in layer)


def provenance(plan: Plan) -> dict[str, Any]:
    """Return the part of `Result.source` that all the results of a run share."""
    overrides = {}
    for layer in plan.layers:
        if is_override(layer):
            keys: list[str] = []
            value: Any = layer
            while isinstance(value, dict) and len(value) == 1 and "." not in next(iter(value)):
                ((key, value),) = value.items()
                keys.append(key)
            overrides[".".join(keys)] = value
    named = {"profile": plan.name, "profile_hash": plan.hash}
    return named | {"overrides": json.loads(json.dumps(overrides, default=str))} if overrides else named


def code_fingerprint() -> str:
    """Return a hash of all of ocrctl's code."""
    return code_digest(Path(__file__).parents[2])


def profile_fingerprint(plan: Plan) -> str:
    """Return a hash of the whole profile. Unlike `plan.hash`, it covers formats, plugin files and `adapts`."""
    return digest([plan.hash, plan.formats, plan.adapts, *plan.host.files, *(path for _, path in own_files(plan))])


def profile_files(plan: Plan) -> list[str]:
    """List the user's profiles, plugin files, lists and models, which no output may overwrite."""
    origins = {getattr(key, "origin", OVERRIDDEN) for layer in plan.layers for key in layer} - {OVERRIDDEN}
    paths = [*map(Path, origins), *plan.host.files, *(path for _, path in own_files(plan))]
    return [str(path) for path in paths if path.is_file()]


def own_files(plan: Plan) -> Iterator[tuple[Located, Path]]:
    """Yield the files that the user's own layers name, each with the string that names it."""

    def within(item: Any) -> Iterator[tuple[Located, Path]]:
        if isinstance(item, dict):
            item = [value for key, value in item.items() if key not in _NEVER_FILES or not isinstance(value, str)]
        if isinstance(item, list):
            for value in item:
                yield from within(value)
        elif isinstance(item, Located) and not item.startswith(SHIPPED) and (path := existing_file(item)):
            yield item, path

    return within([layer for layer in plan.layers if all(layer is not own for own in plan.host.profiles.values())])
