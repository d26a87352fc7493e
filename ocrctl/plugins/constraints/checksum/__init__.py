"""Numbers with check digits: those of python-stdnum, payment cards, and machine-readable zones."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from pydantic import Field, field_validator

from ocrctl import Acceptor, Constraint, PluginOptions, cached, compile_pattern
from ocrctl.plugins.constraints.checksum import mrz
from ocrctl.plugins.constraints.checksum.schemes import Scheme, find_scheme
from ocrctl.plugins.constraints.checksum.shapes import compile_shapes

_CODE = sorted(Path(__file__).parent.glob("*.py"))


class Options(PluginOptions):
    module: list[str] = Field(min_length=1)
    """A python-stdnum module, such as iban, luhn or es.dni, or a list of them; or `card`; or `mrz`."""
    shape: str | None = None
    """A regular expression for the number without its separators, in place of the module's usual shapes."""
    description: str | None = None
    """Completes the reason for a review: "not <description>"."""

    @field_validator("module", mode="before")
    @classmethod
    def _listed(cls, module: object) -> object:
        return [module] if isinstance(module, str) else module

    @field_validator("module")
    @classmethod
    def _known(cls, modules: list[str]) -> list[str]:
        if "mrz" in modules and len(modules) > 1:
            raise ValueError("mrz cannot be listed with other modules")
        if modules != ["mrz"]:
            for name in modules:
                find_scheme(name)
        return modules


@dataclass(eq=False, kw_only=True)
class Checksum(Constraint):
    schemes: Sequence[Scheme]

    def check(self, string: str) -> bool:
        return any(scheme.passes(string.upper()) for scheme in self.schemes)

    def pass_rate(self, string: str) -> float:
        number = string.upper()
        return next((scheme for scheme in self.schemes if scheme.passes(number)), self.schemes[0]).pass_rate(number)


def build(options: Options) -> Constraint:
    if options.module == ["mrz"]:
        acceptor = (
            compile_pattern(options.shape)
            if options.shape
            else Acceptor(cached("the MRZ grammar", _CODE, lambda: mrz.compile_zones().arrays))
        )
        return mrz.Zone(acceptor, options.description or "a machine-readable zone with the right check digits")
    schemes = [find_scheme(name) for name in options.module]
    needed = "".join(scheme.marks for scheme in schemes)
    return Checksum(
        compile_pattern(options.shape, folded=True) if options.shape else _usual_shapes(schemes),
        options.description or f"a valid {' or '.join(scheme.title for scheme in schemes)}",
        folded=True,
        separators="".join(mark for mark in " -." + "".join(s.separators for s in schemes) if mark not in needed),
        schemes=schemes,
    )


def _usual_shapes(schemes: Sequence[Scheme]) -> Acceptor:
    names = [scheme.name for scheme in schemes]
    sources = [*_CODE, names, import_module("stdnum").__version__]
    shapes = (shape for scheme in schemes for shape in scheme.shapes())
    return Acceptor(cached(f"the shapes of {', '.join(names)}", sources, lambda: compile_shapes(shapes).arrays))
