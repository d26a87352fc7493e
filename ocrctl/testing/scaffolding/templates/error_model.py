"""An engine that mixes up a few pairs of characters."""

from collections.abc import Iterable
from dataclasses import dataclass

import ocrctl

RARE = 0.0001  # the probability of any other error


class Options(ocrctl.PluginOptions):
    pairs: tuple[str, ...] = ("O0", "I1", "S5")
    """Each has two characters that are read for each other."""
    chance: ocrctl.Share = 0.05
    """How often that happens."""


@dataclass(frozen=True)
class Pairs:
    options: Options

    def probability(self, read: str, written: str, /) -> float:
        """`read` is empty for a dropped character, and `written` for an added one."""
        if read == written:
            return 1 - self.options.chance
        is_pair = read + written in self.options.pairs or written + read in self.options.pairs
        return self.options.chance if is_pair else RARE

    def rules(self) -> Iterable[tuple[str, str, float]]:
        """Return the edits of several characters, as (read, written, probability)."""
        return [("rn", "m", self.options.chance)]


def build(options: Options) -> ocrctl.ErrorModel:
    return Pairs(options)
