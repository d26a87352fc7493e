"""Personal identity numbers, checked by the python-stdnum modules of the profile's countries."""

import math
from dataclasses import dataclass, fields

from ocrctl import AcceptorBuilder, Constraint, Countries, PluginOptions
from ocrctl.plugins.constraints import checksum
from ocrctl.plugins.constraints.checksum.schemes import find_scheme
from ocrctl.plugins.constraints.checksum.shapes import EITHER, add_slot

# Each name is the country's code and its module. Left out are numbers that nothing in them can check.
MODULES = (
    "ar.cuit", "at.vnr", "be.nn", "be.bis", "bg.egn", "bg.pnf", "br.cpf", "ca.sin", "ch.ssn", "cl.rut", "cn.ric",
    "cz.rc", "de.idnr", "do.cedula", "ec.ci", "ee.ik", "es.dni", "es.nie", "fi.hetu", "fr.nir", "gr.amka", "hr.oib",
    "ie.pps", "il.idnr", "in.aadhaar", "is.kennitala", "it.codicefiscale", "kr.rrn", "lt.asmens", "lv.pvn", "mx.curp",
    "nl.bsn", "no.fodselsnummer", "pe.cui", "pl.pesel", "pt.cc", "pt.nif", "ro.cnp", "se.personnummer", "si.emso",
    "sk.rc", "th.pin", "tr.tckimlik", "ua.rntrc", "za.idnr",
)  # fmt: skip
MORE = 0.9  # the chance that an unchecked number has another character


class Options(PluginOptions):
    country: Countries = ()
    """The countries whose numbers the field holds. Unless each has a check, any letters and digits will do."""


class _KnowsCountries(Constraint):
    def countries(self, value: str) -> set[str]:
        """Return the countries in which this number passes its check."""
        number = "".join(filter(str.isalnum, value.upper()))
        return {name[:2].upper() for name in MODULES if find_scheme(name).passes(number)}


@dataclass(eq=False)
class UncheckedId(_KnowsCountries):
    def keeps(self, read: str, value: str) -> bool:
        """Keep every reading, since no check can vouch for a change."""
        return True


@dataclass(eq=False, kw_only=True)
class CheckedId(_KnowsCountries, checksum.Checksum):
    """The constraint `checksum`, with the modules of some countries."""


def build(options: Options) -> Constraint:
    modules = [name for name in MODULES if name[:2].upper() in options.country]
    if not modules or {name[:2].upper() for name in modules} != set(options.country):
        builder = AcceptorBuilder()
        add_slot(builder, 0, inside := builder.state(), EITHER)
        add_slot(builder, inside, inside, EITHER, MORE)
        builder.final(inside, -math.log(1 - MORE))
        return UncheckedId(builder.build(), "an identity number", folded=True, separators=" -./")
    description = f"a valid identity number of {' or '.join(options.country)}"
    built = checksum.build(checksum.Options(module=modules, description=description))
    return CheckedId(**{each.name: getattr(built, each.name) for each in fields(built)})
