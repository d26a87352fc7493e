import math
from collections import defaultdict

import pytest

from ocrctl.plugins.recognizers.cnn import glyphs
from ocrctl.toolkit.vision._network import MODELS, load_network


@pytest.fixture(scope="session")
def classifier():
    return glyphs.Classifier(load_network(MODELS / "glyphs.onnx"))


@pytest.fixture(scope="session")
def chance():
    """The probability of a string in a lattice, or of all its paths together."""

    def total(lattice, text=None):
        reached = defaultdict(lambda: defaultdict(float), {0: {0: 1.0}})  # by node and characters matched
        for source, target, label, cost in lattice.arcs.tolist():
            for done, mass in reached[source].items():
                if text is None or label < 0:
                    reached[target][done] += mass * math.exp(-cost)
                elif text[done : done + 1] == chr(label):
                    reached[target][done + 1] += mass * math.exp(-cost)
        return reached[lattice.nodes - 1].get(len(text or ""), 0.0)

    return total
