"""Run a PP-OCR text recognition model with onnxruntime, for its CTC frames and its hidden features.

The models come with the `rapidocr` package. Its own Python code is not imported: that gives only strings, and
downloads whatever model it lacks.
"""

import hashlib
import importlib.util
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import yaml
from numpy.typing import NDArray

from ocrctl import InputError, MissingDependencyError
from ocrctl.toolkit.vision._ink import upright_tones
from ocrctl.toolkit.vision._line_layout import extent_of
from ocrctl.toolkit.vision._network import open_session

Grey = NDArray[np.uint8]

HEIGHT, STRIDE = 48, 8  # pixels: the height of the input, and the width of a frame
MAX_WIDTH = 4000
RELEASE = "rapidocr==3.10.0"
RECOGNITION, DETECTION = "PP-OCRv6_rec_small.onnx", "PP-OCRv6_det_small.onnx"
SYMBOLS = "€£¥¢§°«»¿¡×"
LOOK_ALIKES = {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-", "−": "-", "。": ".", "、": ",", "·": "."}


class Output(NamedTuple):
    """What the model makes of one line, a row a frame."""

    frames: NDArray[np.float64]
    """CTC probabilities over `Engine.classes`."""
    features: NDArray[np.float32] | None


class Engine:
    """A recognition model. With `latin`, its frames are cut down to Latin characters, which is also quicker."""

    def __init__(self, path: Path, *, latin: bool = True, features: bool = False) -> None:
        import onnx

        try:
            content = path.read_bytes()
            model = onnx.load_model_from_string(content)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        except Exception:  # protobuf's errors differ by its build
            raise InputError(f"{path} is damaged, or is not an ONNX model") from None
        self.digest = hashlib.sha256(content).hexdigest()
        characters = ["", *_characters(model, path), " "]
        names = [_latin(char) if latin else char for char in characters]
        kept = [column for column, name in enumerate(names) if name is not None]
        self.classes = tuple(dict.fromkeys(name for name in names if name is not None))
        places = {name: place for place, name in enumerate(self.classes)}
        self._places = np.array([places[name] for name in names if name is not None])
        self._kept = None if _cut_classifier(model, kept, len(characters)) else kept
        self._width, self._name = len(characters), path.name
        if features:
            _expose_features(model)
        try:
            self._session = open_session(model.SerializeToString())
            self._input = self._session.get_inputs()[0].name
            self(np.full((HEIGHT, 4 * STRIDE), 255, np.uint8))
        except InputError:
            raise
        except Exception:  # onnxruntime's errors have no base class of their own
            raise InputError(f"{path} is not a PP-OCR text recognition model for lines {HEIGHT} pixels high") from None

    def __call__(self, line: Grey) -> Output:
        """Read a line that is `HEIGHT` high. One line a call: padding would make its reading depend on the others."""
        pixels = np.repeat((line.astype(np.float32) / 127.5 - 1)[None, None], 3, axis=1)
        scores, *hidden = (each[0] for each in self._session.run(None, {self._input: pixels}))
        if self._kept is not None:
            if scores.ndim != 2 or scores.shape[1] != self._width:
                raise InputError(f"{self._name} does not fit its list of {self._width - 2:,} characters")
            scores = scores[:, self._kept]
        frames = np.zeros((len(self.classes), len(scores)))
        np.add.at(frames, self._places, scores.T.astype(np.float64) + 1e-30)
        features = np.hstack([hidden[0], hidden[1][:, 0].T]) if len(hidden) == 2 else None
        return Output(np.ascontiguousarray((frames / frames.sum(axis=0)).T), features)


def bundled(name: str) -> Path:
    """A model file of the installed `rapidocr` package."""
    spec = importlib.util.find_spec("rapidocr")
    if spec is None or spec.origin is None:
        raise MissingDependencyError(f"reading these images needs RapidOCR: pip install '{RELEASE}'")
    path = Path(spec.origin).parent / "models" / name
    if not path.is_file():
        raise MissingDependencyError(f"the installed RapidOCR has no {name}: pip install '{RELEASE}'")
    return path


def load_engine(path: Path | None = None, *, latin: bool = True) -> Engine:
    """The model in a file, or RapidOCR's own, which alone gives features. Fields that name the same file share it."""
    file = path or bundled(RECOGNITION)
    return _load(file, latin, path is None, file.stat().st_mtime_ns if file.exists() else 0)


@lru_cache(maxsize=4)
def _load(path: Path, latin: bool, features: bool, _stamp: int) -> Engine:
    return Engine(path, latin=latin, features=features)


def scaled_line(image: Grey) -> Grey:
    """The image of one line at the model's height, with nothing else changed."""
    width = np.clip(round(image.shape[1] * HEIGHT / len(image) / STRIDE) * STRIDE, 2 * STRIDE, MAX_WIDTH)
    method = cv2.INTER_AREA if len(image) > HEIGHT else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(image, (int(width), HEIGHT), interpolation=method), np.uint8)


def plain_line(image: Grey) -> Grey:
    """The image of one line at the model's height, dark on light, and with no wide margin."""
    extent = extent_of(image)
    return scaled_line(extent.cropped(upright_tones(image)) if extent else image)


def _latin(char: str) -> str | None:
    """The Latin character that a class stands for, if any. Full-width forms count as their plain ones."""
    if len(char) != 1:
        return None if char else ""
    char = LOOK_ALIKES.get(char, unicodedata.normalize("NFKC", char) if "！" <= char <= "～" else char)
    is_letter = char.isalpha() and ("À" <= char <= "ž" or "Ș" <= char <= "ț")
    return char if " " <= char <= "~" or char in SYMBOLS or is_letter else None


def _characters(model: Any, path: Path) -> list[str]:
    """The model's classes, from its metadata as RapidOCR keeps them, or from PaddleOCR's `inference.yml`."""
    for entry in model.metadata_props:
        if entry.key == "character":
            return list(entry.value.removesuffix("\n").split("\n"))
    settings = path.with_name("inference.yml")
    try:
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # every scalar stays a string
        return [str(char) for char in yaml.load(settings.read_bytes(), loader)["PostProcess"]["character_dict"]]
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        raise InputError(
            f"{path} lists no characters, and nor does an inference.yml beside it; is it a text recognition model?"
        ) from None


def _cut_classifier(model: Any, kept: list[int], classes: int) -> bool:
    """Keep only those columns of the last layer, if its weights and its bias can be told by their size."""
    from onnx import numpy_helper

    tensors = [each for each in model.graph.initializer if each.dims[-1:] == [classes]]
    if sorted(len(each.dims) for each in tensors) != [1, 2]:
        return False
    for tensor in tensors:
        tensor.CopyFrom(numpy_helper.from_array(numpy_helper.to_array(tensor)[..., kept], tensor.name))
    del model.graph.value_info[:]
    model.graph.output[0].type.tensor_type.ClearField("shape")
    return True


def _expose_features(model: Any) -> None:
    """Add two outputs: the input of the classifier (120 a frame), and the backbone's pooled output (384)."""
    from onnx import TensorProto, helper

    nodes = list(model.graph.node)
    names = [node.input[0] for node in nodes if node.op_type == "MatMul"][-1:]
    names += [node.output[0] for node in nodes if node.op_type == "AveragePool"][-1:]
    model.graph.output.extend(helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names)
