"""A memory of glyphs: labelled tables, with the network that turns crops into their cues and cues into drawings.

The cues of another encoder would mean nothing to the tables, so a memory's file holds its own copy of the network.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl.plugins.recognizers.eam.tables import Cues, Tables
from ocrctl.toolkit.vision._archives import Arrays, pack, unpack
from ocrctl.toolkit.vision._glyphs import Floats, GlyphNetwork, class_of, softmax
from ocrctl.toolkit.vision._network import MODELS, Network

KIND, VERSION = "eam", 1
SHIPPED = MODELS / "memory.npz"

Choice = Literal["likelihood", "entropy"]


class Calibration(NamedTuple):
    """The calibration that turns the tables' scores into probabilities. It is fitted to held-out glyphs."""

    sharpness: float
    """The power that a table's likelihood, or its weight over its entropy, is raised to."""
    refusal: float
    """The logarithm of how much less likely a table is when it does not accept the cue."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Memory:
    encoder: bytes
    low: Floats
    high: Floats
    """The bounds of each feature, which the levels divide evenly."""
    spread: Floats
    """How much each feature varies among the glyphs of one label."""
    tables: Tables
    labels: tuple[str, ...]
    """The label of each table, with its case. Several tables may be of one class, as `a` and `A` are."""
    added: tuple[bool, ...]
    """Whether each table was added after the memory was first made."""
    gradings: dict[Choice, Calibration]

    @cached_property
    def network(self) -> GlyphNetwork:
        return open_encoder(self.encoder)

    @cached_property
    def classes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(class_of, self.labels)))

    @cached_property
    def membership(self) -> Floats:
        """A row a table, with a 1 in the column of its class."""
        return np.eye(len(self.classes), dtype=np.float32)[[self.classes.index(class_of(each)) for each in self.labels]]

    def cues(self, features: NDArray[Any]) -> Cues:
        levels = self.tables.counts.shape[2]
        return np.asarray(((features - self.low) / (self.high - self.low) * levels).clip(0, levels - 1), np.intp)

    def draw(self, cues: Cues) -> Floats:
        """Decode each cue into an image."""
        return self.network.decode(self.low + (cues + 0.5) / self.tables.counts.shape[2] * (self.high - self.low))

    def evidence(self, cues: Cues, choice: Choice) -> NDArray[np.float64]:
        """Return the log score of each cue in each table."""
        return self.tables.likelihood(cues) if choice == "likelihood" else -np.log(self.tables.penalty(cues))

    def shares(self, evidence: NDArray[np.float64], accepted: NDArray[np.bool_], grading: Calibration) -> Floats:
        """Return each table's posterior. A class's original tables share one prior, and an added table has its own."""
        first = Counter(class_of(label) for label, added in zip(self.labels, self.added, strict=True) if not added)
        priors = -np.log([max(first[class_of(label)], 1) for label in self.labels])
        return softmax(priors + grading.sharpness * evidence - grading.refusal * ~accepted)

    def to_bytes(self) -> bytes:
        arrays = {
            "encoder": np.frombuffer(self.encoder, np.uint8),
            "bounds": np.array([self.low, self.high, self.spread]),
            "counts": self.tables.counts,
            "labels": np.array(self.labels),
            "added": np.array(self.added),
            "gradings": np.array([self.gradings["likelihood"], self.gradings["entropy"]]),
        }
        return pack(KIND, VERSION, arrays)


def load_memory(path: Path) -> Memory:
    return unpack(path, KIND, VERSION, _from_arrays)


def _from_arrays(arrays: Arrays) -> Memory:
    low, high, spread = arrays["bounds"].astype(np.float32)
    likelihood, entropy = (Calibration(*row) for row in arrays["gradings"].astype(float).tolist())
    memory = Memory(
        encoder=arrays["encoder"].tobytes(),
        low=low,
        high=high,
        spread=spread,
        tables=Tables(arrays["counts"].astype(np.uint32)),
        labels=tuple(map(str, arrays["labels"])),
        added=tuple(map(bool, arrays["added"])),
        gradings={"likelihood": likelihood, "entropy": entropy},
    )
    tables, columns, levels = memory.tables.counts.shape
    if not (0 < tables == len(memory.labels) == len(memory.added) and levels and (low < high).all()):
        raise ValueError("the tables and their labels disagree")
    if not columns == len(low) == memory.network.features:
        raise ValueError("the tables are not of this encoder")
    return memory


@lru_cache(maxsize=8)
def open_encoder(content: bytes) -> GlyphNetwork:
    return GlyphNetwork(Network(content, "the memory's encoder"))
