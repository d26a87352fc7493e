"""Sends some values to review, however sure they are."""

from collections.abc import Sequence

import ocrctl


class Options(ocrctl.PluginOptions):
    values: tuple[str, ...] = ("DOE", "TEST")
    """The values to send to review."""


def build(options: Options) -> ocrctl.Postprocessor:
    watched = {ocrctl.fold(value) for value in options.values}

    def process(
        lattice: ocrctl.Lattice, candidates: Sequence[ocrctl.Candidate], field: ocrctl.Field
    ) -> list[ocrctl.Candidate]:
        # Candidates come with the best first; return them so too. A doubt never quotes the value.
        return [
            each._replace(doubt="it may be a placeholder") if ocrctl.fold(each.value) in watched else each
            for each in candidates
        ]

    return process
