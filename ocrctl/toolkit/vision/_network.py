"""Run a trained network from an ONNX file, whose metadata holds ocrctl's description of it as JSON."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ocrctl import InputError

VERSION = 1
KEY = "ocrctl"
MODELS = Path(__file__).parents[2] / "data" / "models"


def open_session(content: bytes, arena: bool = True) -> Any:
    """Open an ONNX Runtime session with one thread, so that results are reproducible and it works after a fork."""
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for every shape of input
    options.enable_cpu_mem_arena = arena  # an arena is quicker, but never gives back what a whole page took
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])


class Network:
    """An ONNX network that ocrctl trained, with its metadata as `about`."""

    def __init__(self, content: bytes, name: str) -> None:
        try:
            self._session = open_session(content)
            self.about: dict[str, Any] = dict(json.loads(self._session.get_modelmeta().custom_metadata_map[KEY]))
        except Exception:  # onnxruntime's errors have no base class of their own
            raise InputError(f"{name} is damaged, or is not a network that 'ocrctl model train' made") from None
        if self.about.get("version") != VERSION:
            raise InputError(f"{name}: this ocrctl reads networks of version {VERSION}; upgrade it")
        self._inputs = [each.name for each in self._session.get_inputs()]

    def __call__(self, *inputs: NDArray[Any]) -> list[NDArray[Any]]:
        return list(self._session.run(None, dict(zip(self._inputs, inputs, strict=True))))


def load_network(path: Path) -> Network:
    """Load a network from a file. Fields that name the same file share one session."""
    try:
        status = path.stat()
        return _load(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


@lru_cache(maxsize=16)
def _load(path: Path, *_stamp: int) -> Network:
    return Network(path.read_bytes(), str(path))
