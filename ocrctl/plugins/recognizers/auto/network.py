"""Run the handwriting network: RapidOCR's recognition model, and ocrctl's head on its features."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ocrctl import InputError, MissingDependencyError
from ocrctl.toolkit.vision._network import MODELS, Network, load_network
from ocrctl.toolkit.vision._ppocr import RELEASE, Engine, Grey, load_engine

SHIPPED = MODELS / "handwriting.onnx"


def load_head(path: Path | None) -> Network:
    """The head in a file, or the shipped one."""
    head = load_network(path or SHIPPED)
    if head.about.get("reads") != "features":
        raise InputError(f"{path} is a model of the recognizer cnn, not of auto; write {{use: cnn, model: ...}}")
    return head


def engine_for(head: Network, path: Path | None) -> Engine:
    """RapidOCR's model, if it is the very one whose features the head was trained on."""
    engine = load_engine()
    if engine.digest != head.about.get("features"):
        raise MissingDependencyError(
            f"{(path or SHIPPED).name} was trained on the features of another RapidOCR model than the one installed "
            f"(SHA-256 {str(head.about.get('features'))[:12]}, not {engine.digest[:12]}). Run pip install "
            f"'{head.about.get('release', RELEASE)}', or choose the recognizer rapidocr or cnn, which do not need it."
        )
    return engine


class HandwritingNetwork:
    """Gives the head's frames and the engine's own from one pass over a framed line."""

    def __init__(self, path: Path | None) -> None:
        self._head = load_head(path)
        self.engine = engine_for(self._head, path)
        self.classes: tuple[str, ...] = tuple(self._head.about["classes"])

    def __call__(self, line: Grey) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        frames, features = self.engine(line)
        assert features is not None
        return self.from_features(features), frames

    def from_features(self, features: NDArray[np.float32]) -> NDArray[np.float64]:
        logits = self._head(features[None])[0][0].astype(np.float64)
        chances = np.exp(logits - logits.max(axis=1, keepdims=True))
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))
