"""Write the handwriting network as ONNX, node by node, since torch's exporter fixes the length of an LSTM's input.

The weights keep their names from torch, so that the one file serves both to run the network and to train it further.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from onnx import NodeProto, TensorProto, helper, numpy_helper

from ocrctl.plugins.recognizers.auto.layers import DEPTH, FEATURES, UPSAMPLING, WIDTH, Head
from ocrctl.toolkit.vision._network import KEY, VERSION
from ocrctl.toolkit.vision._ppocr import RELEASE

OPSET, IR_VERSION = 20, 9
GATES = np.arange(2 * WIDTH).reshape(4, -1)[[0, 3, 1, 2]].ravel()  # torch's order i, f, g, o as ONNX's i, o, f, c


def to_file(head: Head, features: str, about: Mapping[str, Any]) -> bytes:
    """The file of a head, for one line at a time. `features` is the SHA-256 of the model that it was trained on."""
    arrays = {name: weight.numpy() for name, weight in head.state_dict().items()}
    arrays |= {"parts": head.parts.numpy(), "gates": GATES}
    nodes: list[NodeProto] = []

    def op(kind: str, *inputs: str, **attributes: Any) -> str:
        nodes.append(helper.make_node(kind, inputs, [f"{kind}{len(nodes)}"], **attributes))
        return str(nodes[-1].output[0])

    def reshaped(value: str, *shape: int) -> str:
        arrays[f"shape{shape}"] = np.array(shape, np.int64)
        return op("Reshape", value, f"shape{shape}")

    def normed(value: str, number: int) -> str:
        return op("LayerNormalization", value, f"norms.{number}.weight", f"norms.{number}.bias")

    def both_ways(layer: int, names: list[str], *shape: int) -> str:
        parts = [op("Gather", f"layers.{layer}.{name}_l0{way}", "gates") for way in ("", "_reverse") for name in names]
        return reshaped(op("Concat", *parts, axis=0), 2, *shape)

    hidden = reshaped(op("Mul", op("Sub", "features", "mean"), "scale"), -1, FEATURES)
    hidden = op("Gelu", normed(op("Gemm", hidden, "projection.weight", "projection.bias", transB=1), 0))
    for layer in range(DEPTH):
        weights = [both_ways(layer, [name], 2 * WIDTH, -1) for name in ("weight_ih", "weight_hh")]
        inputs = (
            reshaped(normed(hidden, layer + 1), -1, 1, WIDTH),
            *weights,
            both_ways(layer, ["bias_ih", "bias_hh"], -1),
        )
        states = op("LSTM", *inputs, direction="bidirectional", hidden_size=WIDTH // 2)
        hidden = op("Add", hidden, reshaped(states, -1, WIDTH))
    summed = reshaped(op("MatMul", "parts", reshaped("head", -1, UPSAMPLING * WIDTH)), -1, UPSAMPLING, WIDTH)
    output = reshaped(op("Transpose", summed, perm=[1, 0, 2]), -1, WIDTH), reshaped(op("Transpose", "head_bias"), -1)
    logits = reshaped(op("Gemm", normed(hidden, DEPTH + 1), *output, transB=1), 1, -1, len(head.classes))

    graph = helper.make_graph(
        nodes,
        "handwriting",
        [helper.make_tensor_value_info("features", TensorProto.FLOAT, [1, "frames", FEATURES])],
        [helper.make_tensor_value_info(logits, TensorProto.FLOAT, [1, "upsampled", len(head.classes)])],
        [numpy_helper.from_array(array, name) for name, array in arrays.items()],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
    facts = {"version": VERSION, "reads": "features", "features": features, "release": RELEASE, **about}
    helper.set_model_props(model, {KEY: json.dumps({**facts, "classes": head.classes}, ensure_ascii=False)})
    return bytes(model.SerializeToString())
