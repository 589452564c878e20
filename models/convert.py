"""Translate MediaPipe's TFLite networks to ONNX. scripts/make-models runs this.

usage: convert.py MEDIAPIPE_WHEEL FOLDER

The networks use a dozen kinds of operator, so they are translated one by one, with the weights unchanged.
Pictures are laid out NCHW, and two operators are restated so that ONNX Runtime keeps a whole network in its
blocked SIMD layout: see `prelu` and `pad`.
"""

import ast
import hashlib
import sys
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import tflite  # type: ignore[import-untyped, unused-ignore]
from numpy.typing import NDArray
from onnx import helper, numpy_helper

Op = tflite.BuiltinOperator


@dataclass
class Network:
    """A part of a TFLite file: from one tensor to some others, which get our names."""

    source: str
    input: str
    outputs: dict[str, str]
    # Layers that are all convolutions take any size, and so can run on a part of the picture.
    part: tuple[float, float] = (1, 1)


ATTENTION = "face_landmark/face_landmark_with_attention"
NETWORKS = {
    "face_detector": Network(
        "face_detection/face_detection_short_range",
        "input",
        {"regressors": "boxes", "classificators": "logits"},
    ),
    "face_mesh": Network(
        ATTENTION,
        "input_1",
        {"output_mesh": "mesh", "conv_faceflag": "logit", "p_re_lu_3": "features"},
    ),
    "mouth_features": Network(
        ATTENTION, "input_1", {"p_re_lu_3": "features"}, part=(80 / 192, 112 / 192)
    ),
    "lips": Network(ATTENTION, "transform_tensor_bilinear_v2", {"reshape_1": "lips"}),
    "palm_detector": Network(
        "palm_detection/palm_detection_lite",
        "input_1",
        {"Identity": "boxes", "Identity_1": "logits"},
    ),
    "hand": Network(
        "hand_landmark/hand_landmark_lite",
        "input_1",
        {"Identity": "points", "Identity_1": "presence", "Identity_3": "metres"},
    ),
}


def options(op: Any, kind: Any) -> Any:
    table, parsed = op.BuiltinOptions(), kind()
    parsed.Init(table.Bytes, table.Pos)
    return parsed


class Translator:
    """Walks back from the outputs, so operators that they do not need are left out."""

    def __init__(self, flatbuffer: bytes) -> None:
        self.model = tflite.Model.GetRootAs(flatbuffer)
        self.graph = self.model.Subgraphs(0)
        operators = map(self.graph.Operators, range(self.graph.OperatorsLength()))
        self.makers = {op.Outputs(0): op for op in operators}
        self.nodes: list[onnx.NodeProto] = []
        self.weights: list[onnx.TensorProto] = []
        self.values: dict[int, str] = {}

    def translate(self, name: str, network: Network) -> onnx.ModelProto:
        tensors = range(self.graph.TensorsLength())
        index = {self.graph.Tensors(i).Name().decode(): i for i in tensors}
        self.values[index[network.input]] = "input"
        outputs = []
        for theirs, ours in network.outputs.items():
            self.rename(index[theirs], ours)
            outputs.append(self.declare(ours, index[theirs], network.part))
        inputs = [self.declare("input", index[network.input], network.part)]
        graph = helper.make_graph(self.nodes, name, inputs, outputs, self.weights)
        opsets = [helper.make_opsetid("", 17)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=8)
        onnx.checker.check_model(model, full_check=True)
        return model

    def rename(self, tensor: int, name: str) -> None:
        old, self.values[tensor] = self.value(tensor), name
        for node in self.nodes:
            for names in (node.input, node.output):
                names[:] = [name if given == old else given for given in names]

    def declare(
        self, name: str, tensor: int, part: tuple[float, float]
    ) -> onnx.ValueInfoProto:
        shape = self.shape(tensor)
        if len(shape) == 4:
            batch, height, width, channels = shape
            shape = [batch, channels, round(height * part[0]), round(width * part[1])]
        return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, shape)

    def shape(self, tensor: int) -> list[int]:
        return [int(size) for size in self.graph.Tensors(tensor).ShapeAsNumpy()]

    def code(self, op: Any) -> int:
        return int(self.model.OperatorCodes(op.OpcodeIndex()).BuiltinCode())

    def stored(self, tensor: int) -> NDArray[np.float32]:
        """A constant, looking through the operator that widens it from 16 bits."""
        if tensor in self.makers:
            return self.stored(self.makers[tensor].Inputs(0))
        types = tflite.TensorType
        dtypes = {types.FLOAT32: "<f4", types.FLOAT16: "<f2", types.INT32: "<i4"}
        header = self.graph.Tensors(tensor)
        data = self.model.Buffers(header.Buffer()).DataAsNumpy()
        values = np.frombuffer(data, dtypes[header.Type()])
        return values.reshape(self.shape(tensor)).astype(np.float32)

    def node(self, kind: str, *inputs: str | NDArray[Any], **attributes: Any) -> str:
        names = []
        for given in inputs:
            if not isinstance(given, str):
                name = f"w{len(self.weights)}"
                self.weights.append(numpy_helper.from_array(given, name))
                given = name
            names.append(given)
        output = f"{kind}{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, names, [output], **attributes))
        return output

    def value(self, tensor: int) -> str:
        if tensor not in self.values:
            rules: dict[int, Callable[[Any, str], str]] = {
                Op.ADD: self.add,
                Op.CONCATENATION: self.concatenate,
                Op.CONV_2D: self.convolve,
                Op.DEPTHWISE_CONV_2D: self.convolve,
                Op.FULLY_CONNECTED: self.fully_connected,
                Op.LOGISTIC: lambda _, x: self.node("Sigmoid", x),
                Op.MAX_POOL_2D: self.max_pool,
                Op.MEAN: self.mean,
                Op.PAD: self.pad,
                Op.PRELU: self.prelu,
                Op.RELU: lambda _, x: self.node("Relu", x),
                Op.RESHAPE: self.reshape,
                Op.RESIZE_BILINEAR: self.resize,
            }
            op = self.makers[tensor]
            self.values[tensor] = rules[self.code(op)](op, self.value(op.Inputs(0)))
        return self.values[tensor]

    def activate(self, x: str, chosen: Any) -> str:
        kinds, kind = tflite.ActivationFunctionType, chosen.FusedActivationFunction()
        if kind == kinds.RELU6:
            return self.node("Clip", x, np.array(0, "f4"), np.array(6, "f4"))
        assert kind in (kinds.NONE, kinds.RELU)
        return self.node("Relu", x) if kind == kinds.RELU else x

    def window(self, op: Any, chosen: Any, kernel: list[int]) -> dict[str, list[int]]:
        """TFLite pads just enough to give the output's size, with the odd cell at the end."""
        strides = [chosen.StrideH(), chosen.StrideW()]
        before, after = self.shape(op.Inputs(0))[1:3], self.shape(op.Outputs(0))[1:3]
        sizes = zip(before, after, strides, kernel, strict=True)
        extra = [max(0, (o - 1) * s + k - i) for i, o, s, k in sizes]
        pads = [e // 2 for e in extra] + [e - e // 2 for e in extra]
        return {"kernel_shape": kernel, "strides": strides, "pads": pads}

    def convolve(self, op: Any, x: str) -> str:
        weights, bias = self.stored(op.Inputs(1)), self.stored(op.Inputs(2))
        if self.code(op) == Op.CONV_2D:
            chosen, groups = options(op, tflite.Conv2DOptions), 1
            weights = weights.transpose(0, 3, 1, 2)
        else:
            chosen, groups = options(op, tflite.DepthwiseConv2DOptions), len(bias)
            weights = weights.transpose(3, 0, 1, 2)
        window = self.window(op, chosen, list(weights.shape[2:]))
        y = self.node("Conv", x, weights, bias, group=groups, **window)
        return self.activate(y, chosen)

    def max_pool(self, op: Any, x: str) -> str:
        chosen = options(op, tflite.Pool2DOptions)
        window = self.window(op, chosen, [chosen.FilterHeight(), chosen.FilterWidth()])
        return self.activate(self.node("MaxPool", x, **window), chosen)

    def add(self, op: Any, x: str) -> str:
        total = self.node("Add", x, self.value(op.Inputs(1)))
        return self.activate(total, options(op, tflite.AddOptions))

    def scale(self, x: str, gains: NDArray[np.float32]) -> str:
        weights = gains.reshape(-1, 1, 1, 1)
        return self.node("Conv", x, weights, group=len(gains), kernel_shape=[1, 1])

    def prelu(self, op: Any, x: str) -> str:
        """PRelu(x) = x + (1 - slope) Relu(-x), as two convolutions that absorb the Relu and the sum."""
        slopes = self.stored(op.Inputs(1)).ravel()
        below_zero = self.node("Relu", self.scale(x, -np.ones_like(slopes)))
        return self.node("Add", self.scale(below_zero, 1 - slopes), x)

    def pad(self, op: Any, x: str) -> str:
        """Appends channels of zeros. Where that doubles them, a concatenation does it in the blocked layout."""
        *others, (before, after) = self.stored(op.Inputs(1)).astype(int)
        assert before == 0 and not np.any(others)
        if after == self.shape(op.Inputs(0))[3]:
            return self.node("Concat", x, self.scale(x, np.zeros(after, "f4")), axis=1)
        return self.node("Pad", x, np.array([0, 0, 0, 0, 0, after, 0, 0], np.int64))

    def reshape(self, op: Any, x: str) -> str:
        if len(self.shape(op.Inputs(0))) == 4:
            x = self.node("Transpose", x, perm=[0, 2, 3, 1])
        shape = self.shape(op.Outputs(0))
        assert len(shape) < 4
        return self.node("Reshape", x, np.array(shape, np.int64))

    def concatenate(self, op: Any, _: str) -> str:
        assert len(self.shape(op.Outputs(0))) < 4
        axis = options(op, tflite.ConcatenationOptions).Axis()
        return self.node("Concat", *map(self.value, op.InputsAsNumpy()), axis=axis)

    def resize(self, op: Any, x: str) -> str:
        assert options(op, tflite.ResizeBilinearOptions).HalfPixelCenters()
        factor = self.shape(op.Outputs(0))[1] / self.shape(op.Inputs(0))[1]
        scales = np.array([1, 1, factor, factor], np.float32)
        return self.node("Resize", x, "", scales, mode="linear")

    def mean(self, op: Any, x: str) -> str:
        assert list(self.stored(op.Inputs(1))) == [1, 2]
        return self.node("Flatten", self.node("GlobalAveragePool", x))

    def fully_connected(self, op: Any, x: str) -> str:
        weights, bias = self.stored(op.Inputs(1)), self.stored(op.Inputs(2))
        y = self.node("Gemm", x, weights, bias, transB=1)
        return self.activate(y, options(op, tflite.FullyConnectedOptions))


def mesh_edges(source: bytes) -> bytes:
    """The tessellation as a Rust array, with each edge once."""
    (pairs,) = (
        ast.literal_eval(statement.value.args[0])
        for statement in ast.parse(source).body
        if isinstance(statement, ast.Assign)
        and isinstance(statement.value, ast.Call)
        and ast.unparse(statement.targets[0]) == "FACEMESH_TESSELATION"
    )
    edges = [f"[{a},{b}]," for a, b in sorted({tuple(sorted(p)) for p in pairs})]
    rows = ["".join(edges[at : at + 12]) for at in range(0, len(edges), 12)]
    return "\n".join(["[", *rows, "]\n"]).encode()


def main(wheel_path: str, folder_path: str) -> None:
    wheel, folder = zipfile.ZipFile(wheel_path), Path(folder_path)
    files = {}
    for name, network in NETWORKS.items():
        source = wheel.read(f"mediapipe/modules/{network.source}.tflite")
        model = Translator(source).translate(name, network)
        files[f"{name}.onnx"] = model.SerializeToString()
    connections = wheel.read("mediapipe/python/solutions/face_mesh_connections.py")
    files["face_mesh_edges.txt"] = mesh_edges(connections)
    sums = (f"{hashlib.sha256(d).hexdigest()}  {n}\n" for n, d in files.items())
    files["SHA256SUMS"] = "".join(sums).encode()
    files["LICENSE"] = wheel.read("mediapipe-0.10.21.dist-info/LICENSE")
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)


if __name__ == "__main__":
    main(*sys.argv[1:])
