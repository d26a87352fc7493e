"""Every misreading is as likely as any other."""

from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import Field

from ocrctl import PluginOptions, Share


class Options(PluginOptions):
    replaced: Share = 0.03
    """The share of characters that are read as another."""
    dropped: Share = 0.005
    """The share of characters that are not read."""
    added: Share = 0.005
    """The share of characters that are followed by one that was not written."""
    characters: int = Field(26, ge=2)
    """How many characters the recognizer can give."""


@dataclass(frozen=True)
class Uniform:
    options: Options

    def probability(self, read: str, written: str, /) -> float:
        options = self.options
        if not read:
            return options.dropped
        if not written:
            return options.added / options.characters
        if read == written:
            return (1 - options.replaced) * (1 - options.dropped) * (1 - options.added)
        return options.replaced / (options.characters - 1)

    def rules(self) -> Iterable[tuple[str, str, float]]:
        return ()


def build(options: Options) -> Uniform:
    return Uniform(options)
