"""Export torch networks to ONNX and read their weights back. It needs the `train` extra.

Weights keep their torch names in the file, so that one file serves both for inference and for further training.
"""

import json
import logging
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import onnx
import torch
from torch import Tensor, nn

from ocrctl.toolkit.vision._network import KEY, VERSION


def export(network: nn.Module, example: Tensor, free_axes: Sequence[int], about: Mapping[str, Any]) -> bytes:
    """Return the ONNX file of a network with one input, whose size may vary along `free_axes`.

    The size of `example` must be over 1 along each of those axes.
    """
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        shapes = (dict.fromkeys(free_axes, torch.export.Dim.DYNAMIC),)
        program = torch.onnx.export(network.eval(), (example,), dynamic_shapes=shapes, optimize=False, verbose=False)
    assert program is not None
    model = program.model_proto
    graph = model.graph
    parts: list[Any] = [model, graph, *graph.node, *graph.input, *graph.output, *graph.value_info, *graph.initializer]
    for part in parts:
        del part.metadata_props[:]  # stack traces, with the paths of the machine that trained it
        part.ClearField("doc_string")
    onnx.helper.set_model_props(model, {KEY: json.dumps({"version": VERSION, **about}, ensure_ascii=False)})
    return bytes(model.SerializeToString())


def read_weights(path: Path) -> dict[str, Tensor]:
    """Return the weights in a file that `export` wrote, by their names in torch."""
    stored = onnx.load_model_from_string(path.read_bytes()).graph.initializer
    return {each.name: torch.from_numpy(onnx.numpy_helper.to_array(each).copy()) for each in stored}
