"""Any text at all. It repairs nothing, and its confidence is the chance that the reading has no error."""

import math
import string

from ocrctl import Acceptor, AcceptorBuilder, Constraint, PluginOptions, cached

# As for a letter of plain language. Spread over the whole alphabet, each character would be so unlikely that the
# search gained by removing some.
CHARACTER = math.log(25)


class Options(PluginOptions):
    pass


def build(options: Options) -> Constraint:
    return Constraint(
        Acceptor(cached("the constraint 'any'", [CHARACTER], lambda: _loop().arrays)), folded=True, outside=0
    )


def _loop() -> Acceptor:
    builder = AcceptorBuilder()
    builder.final(0)
    builder.other(0, 0, CHARACTER)
    for char in string.ascii_lowercase + string.digits:
        builder.arc(0, 0, char, CHARACTER)
    return builder.build()
