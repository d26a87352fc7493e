"""A profile, packed for a machine that has ocrctl and none of the profile's files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ocrctl.core.base.errors import PluginError, ProfileError
from ocrctl.core.contracts.options import Located
from ocrctl.core.host.manager import Host
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import code_fingerprint, own_files
from ocrctl.core.profiles.settings import Settings


@dataclass(repr=False)
class ProfileBundle:
    name: str
    layers: list[Settings | str]
    """The profile's layers. An installed profile is given by its name."""
    paths: dict[tuple[Path, str], Path]
    """The file that each string in the layers names, keyed by the folder of its profile and the string."""
    files: dict[Path, bytes]
    plugins: tuple[Path, ...]
    """Those of the files that are single-file plugins."""
    code: str
    hash: str

    @classmethod
    def of(cls, plan: Plan) -> Self:
        names = {id(layer): str(name) for name, layer in plan.host.profiles.items()}
        layers: list[Settings | str] = [names.get(id(layer), layer) for layer in plan.layers]
        paths = {(written.folder, str(written)): path for written, path in own_files(plan)}
        try:
            files = {path: path.read_bytes() for path in dict.fromkeys([*paths.values(), *plan.host.files])}
        except OSError as error:
            raise ProfileError(f"{error.filename}: {error.strerror}") from None
        return cls(plan.name, layers, paths, files, plan.host.files, code_fingerprint(), plan.hash)

    def unpack(self, folder: Path) -> dict[Path, Path]:
        """Write the files into a folder, and return the copy of each. Names are kept, since they may tell formats."""
        copies = {path: folder / str(number) / path.name for number, path in enumerate(self.files)}
        for path, copy in copies.items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(self.files[path])
        self.files = {}
        return copies

    def plan(self, folder: Path, copies: dict[Path, Path]) -> Plan:
        """Rebuild the client's plan. No setting's text changes, so its hash can be checked against the client's."""
        if self.code != code_fingerprint():
            raise ProfileError("its ocrctl is not the same as this one; install one version everywhere")
        host = Host([copies[path] for path in self.plugins])
        for path in self.plugins:
            if fault := host.faults.get(str(copies[path])):
                raise PluginError(f"{fault}. A lone file is sent alone: install what it needs on every worker.")

        def moved(item: Any) -> Any:
            if isinstance(item, dict):
                return {key: moved(value) for key, value in item.items()}
            if not isinstance(item, Located):
                return list(map(moved, item)) if isinstance(item, list) else item
            relocated = Located.at(item, item.origin, folder)
            if path := self.paths.get((item.folder, str(item))):
                relocated.copy = copies[path]
            return relocated

        for layer in self.layers:
            if isinstance(layer, str) and layer not in host.profiles:
                raise ProfileError(f"no package there offers the profile '{layer}'; install it on every worker")
        plan = Plan(
            self.name, [host.profiles[own] if isinstance(own, str) else moved(own) for own in self.layers], host
        )
        if plan.hash != self.hash:
            raise ProfileError("the profile comes out otherwise there; install the same packages on every worker")
        return plan
