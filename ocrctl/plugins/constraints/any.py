"""Any text at all. It repairs nothing, and its confidence is the chance that the reading has no error."""

import math
import string

from ocrctl import Acceptor, AcceptorBuilder, Constraint, PluginOptions, cached

# About the cost of a letter of ordinary text. Under a uniform distribution over all of Unicode, characters would cost
# so much that the search gained by deleting some.
CHARACTER_COST = math.log(25)


class Options(PluginOptions):
    pass


def build(options: Options) -> Constraint:
    return Constraint(
        Acceptor(cached("the constraint 'any'", [CHARACTER_COST], lambda: _loop().arrays)),
        folded=True,
        outside=0,
        uninformative=True,
    )


def _loop() -> Acceptor:
    builder = AcceptorBuilder()
    builder.final(0)
    builder.other(0, 0, CHARACTER_COST)
    for char in string.ascii_lowercase + string.digits:
        builder.arc(0, 0, char, CHARACTER_COST)
    return builder.build()
