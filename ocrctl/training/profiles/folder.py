"""Write a trained profile as a self-contained folder."""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ocrctl.core.base.folding import fold
from ocrctl.core.contracts.options import SHIPPED, Located, existing_file
from ocrctl.core.io.output_folders import OutputFolders
from ocrctl.core.io.yaml_files import dump
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import Settings
from ocrctl.training.profiles.report import Trained

FOLDERS = OutputFolders("training", "training.json")


def field_folders(folder: Path, names: list[str]) -> dict[str, Path]:
    """Return a folder for each field, with a name that any file system takes."""
    return {
        name: folder / f"{place}-{re.sub('[^a-z0-9]+', '-', fold(name))[:40]}" for place, name in enumerate(names, 1)
    }


def standalone(plan: Plan, changed: Mapping[str, Settings]) -> Settings:
    """Return a profile that extends nothing, with new settings for some fields."""
    fields = {
        name: {key: value for key, value in settings.items() if key != "summary"}
        for name, settings in {**plan.fields, **changed}.items()
    }
    document = plan.keys.model_dump(include={"version", "language", "max_error", "max_change_error"}, exclude_none=True)
    document |= plan.keys.inherited
    document |= ({"template": plan.template_settings} if plan.template_settings else {}) | {"fields": fields}
    return document | {key: items for key in ("groups", "checks") if (items := getattr(plan, key))}


def write_profile(plan: Plan, trained: Mapping[str, Trained], folders: Mapping[str, Path], folder: Path) -> None:
    """Write `profile.yaml`, and copy in each file of the user's that it names."""
    fields = {name: dict(own.settings) for name, own in trained.items()}
    for name, own in trained.items():
        alone = "image_calibration" if own.on_images else "calibration"
        for key, calibration in ((alone, own.calibration), ("joint_calibration", own.joint_calibration)):
            if calibration:
                folders[name].mkdir(exist_ok=True)
                fields[name][key] = path = folders[name] / f"{key}.json"
                path.write_text(calibration.model_dump_json() + "\n", "utf-8")
    document = standalone(plan, fields)
    (folder / "profile.yaml").write_text(dump(_gathered(document, folder, {})), "utf-8")


def _gathered(settings: Any, folder: Path, copies: dict[Path, Path]) -> Any:
    """Copy the user's files into `folder`, and return the settings with relative paths. Shipped files stay."""
    if isinstance(settings, dict):
        return {key: _gathered(value, folder, copies) for key, value in settings.items()}
    if isinstance(settings, list):
        return [_gathered(value, folder, copies) for value in settings]
    if isinstance(settings, Located) and not settings.startswith(SHIPPED) and (source := existing_file(settings)):
        if source not in copies:
            copies[source] = folder / "given" / f"{len(copies) + 1}-{source.name}"
            copies[source].parent.mkdir(exist_ok=True)
            shutil.copyfile(source, copies[source])
        settings = copies[source]
    return settings.relative_to(folder).as_posix() if isinstance(settings, Path) else settings
