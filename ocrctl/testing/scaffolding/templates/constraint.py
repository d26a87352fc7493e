"""One of a few colours."""

import ocrctl


class Options(ocrctl.PluginOptions):
    colours: tuple[str, ...] = ("BLACK", "BLUE", "GREEN", "RED", "WHITE")
    """The values that the field may hold."""


def build(options: Options) -> ocrctl.Constraint:
    builder = ocrctl.AcceptorBuilder()
    end = builder.state()
    builder.final(end)
    builder.values(0, end, {ocrctl.fold(colour): 1.0 for colour in options.colours})
    # For a rule on whole values, such as a check digit, subclass Constraint and give it a `check`.
    return ocrctl.Constraint(builder.build(), "a colour", folded=True)
