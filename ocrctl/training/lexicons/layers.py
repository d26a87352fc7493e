"""Generate the profile that adds new word lists to a base profile."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ocrctl.core.base.errors import InputError, ProfileError
from ocrctl.core.contracts.options import SHIPPED, resolve_path
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import PROFILE_VERSION, Settings
from ocrctl.training.lexicons.known import text_field

CORPUS, WORDS, HARVEST, NAMES, BIGRAMS = "corpus.csv", "words.csv", "harvest.csv", "names.csv", "bigrams.csv"
USUAL_SHARE = 0.2  # what the `words` constraint gives lists that state no shares
# The options of postprocessors that take one of the tables.
TABLE_OPTIONS = {"context": ("ngrams", BIGRAMS), "norvig": ("names", NAMES)}


class Base:
    """The profile to extend, with its paths made relative to the new folder."""

    def __init__(self, plan: Plan, is_built_in: bool, folder: Path) -> None:
        self._plan, self._folder, self._field = plan, folder.resolve(), text_field(plan)
        plan.plugins(self._field)  # refuses wrong options, such as an unknown language
        self._settings = plan.fields[self._field]
        if self._settings["constraint"]["use"] != "words":
            raise ProfileError(f"{plan.name}: fields.{self._field} needs the constraint 'words' to take more lists")
        self._name = plan.name if is_built_in else self._relative(Path(plan.name).expanduser())

    def extended(self, tables: Collection[str], shares: Mapping[str, float], language: str | None) -> Settings:
        """Return the new profile. `shares` holds each new list's mixture weight, taken from the general list's."""
        old = self._settings["constraint"]
        constraint: Settings = {}
        if shares:
            paths = self._paths(old.get("path"))
            kept = old.get("shares") or [USUAL_SHARE / len(paths) for _ in paths]
            left = 1 - sum(kept) if old.get("general", True) else sum(kept) or 1
            added = [float(f"{share * min(left, 1):.3g}") for share in shares.values()]
            constraint = {"path": [*paths, *shares], "shares": [*kept, *added]}
        if NAMES in tables:
            constraint["names"] = [*self._paths(old.get("names")), NAMES]
        chain = {}
        for plugin in self._settings["postprocessors"]:
            option, table = TABLE_OPTIONS.get(plugin["use"], ("", ""))
            if table in tables:
                chain[plugin["use"]] = {option: [*self._paths(plugin.get(option)), table]}
        field = {key: value for key, value in (("constraint", constraint), ("postprocessors", chain)) if value}
        profile: Settings = {"version": PROFILE_VERSION, "extends": self._name, "language": language}
        return {key: value for key, value in profile.items() if value} | {"fields": {self._field: field}}

    def _paths(self, written: Any) -> list[str]:
        paths = written if isinstance(written, list) else [written] if written else []
        return [path if path.startswith(SHIPPED) else self._relative(resolve_path(path)) for path in paths]

    def _relative(self, path: Path) -> str:
        path = path.resolve()
        if path.is_relative_to(self._folder):
            raise InputError(f"the new folder would replace {path}, which its profile needs; choose another name")
        return Path(os.path.relpath(path, self._folder) if path.drive == self._folder.drive else path).as_posix()
