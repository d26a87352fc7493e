"""What results say of the profile that made them, so that a review can load the same one."""

import json
from typing import Any

from ocrctl.core.plan import Plan

OVERRIDDEN = "--set"  # the origin of the keys of a layer of overrides


def provenance(plan: Plan) -> dict[str, Any]:
    """The part of `source` that all the results of a run share."""
    overrides = {}
    for layer in plan.layers:
        if any(getattr(key, "origin", None) == OVERRIDDEN for key in layer):
            keys: list[str] = []
            value: Any = layer
            while isinstance(value, dict) and len(value) == 1 and "." not in next(iter(value)):
                ((key, value),) = value.items()
                keys.append(key)
            overrides[".".join(keys)] = value
    named = {"profile": plan.name, "profile_hash": plan.hash}
    return named | {"overrides": json.loads(json.dumps(overrides, default=str))} if overrides else named
