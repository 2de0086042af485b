"""Small ONNX graphs with each layout. They really look: each finds the red pixels' box."""

import numpy as np
import pytest

onnx = pytest.importorskip("onnx")  # `colcon test` may run without the extras

NAMES = {0: "person", 1: "traffic cone", 2: "car"}
SCORE = 0.95
_FLOAT = "float"

# From `images`: left, top, right and bottom in its pixels, its sides, and 1 if there is any red.
_FINDING = """
    zero = Constant <value_ints = [0]> ()
    one = Constant <value_ints = [1]> ()
    first = Constant <value_int = 0> ()
    step = Constant <value_float = 1.0> ()
    start = Constant <value_float = 0.0> ()
    far = Constant <value_float = 9999.0> ()
    half = Constant <value_float = 0.5> ()
    pixels = Cast <to = 1> (images)
    picture = Gather (pixels, first)
    reds, greens, blues = Split (picture)
    redness = Sub (reds, blues)
    is_red = Greater (redness, level)
    red = Cast <to = 1> (is_red)
"""
_ALONG = """
    any_{0} = ReduceMax <axes = [0, {1}], keepdims = 0> (red)
    length_{0} = Size (any_{0})
    side_{0} = Cast <to = 1> (length_{0})
    at_{0} = Range (start, side_{0}, step)
    after_{0} = Add (at_{0}, step)
    ends_{0} = Mul (after_{0}, any_{0})
    high_{0} = ReduceMax (ends_{0})
    shows_{0} = Greater (any_{0}, half)
    starts_{0} = Where (shows_{0}, at_{0}, far)
    nearest_{0} = ReduceMin (starts_{0})
    low_{0} = Min (nearest_{0}, high_{0})
    low_share_{0} = Div (low_{0}, side_{0})
    high_share_{0} = Div (high_{0}, side_{0})
"""
_FACTS = """
    width = Sub (high_x, low_x)
    is_large = Greater (width, least)
    found = Cast <to = 1> (is_large)
    facts = Concat <axis = 0> (low_x, low_y, high_x, high_y, low_share_x, low_share_y,
                               high_share_x, high_share_y, found)
"""
_CORNERS, _SHARES, _FOUND = np.eye(9)[:4], np.eye(9)[4:8], np.eye(9)[8]
_CENTRED = np.array([[0.5, 0, 0.5, 0], [0, 0.5, 0, 0.5], [-1, 0, 1, 0], [0, -1, 0, 1]])


def _rows(count, columns, entries):
    """An output as a linear map of the facts. `entries` are rows, first columns and their terms."""
    table = np.zeros((1, count, columns, 9))
    for row, column, terms in entries:
        table[0, row, column : column + len(terms)] = terms
    return table


def _anchors(extra=0):
    """Two anchors repeat the cone, and one is too weak."""
    scores = {3: SCORE, 4: 0.8, 9: 0.1}
    entries = [(row, 0, _CENTRED @ _CORNERS) for row in scores]
    entries += [(row, 5 + (row == 9), [score * _FOUND]) for row, score in scores.items()]
    entries += [(3, 7, [5 * _FOUND] * extra)] * bool(extra)
    return _rows(40, 7 + extra, entries).swapaxes(1, 2)


def _chosen(boxes, columns=6):
    return _rows(30, columns, [(0, 0, [*boxes, SCORE * _FOUND, _FOUND])])


_DETR = {
    "logits": _rows(10, 4, [(2, 1, [(np.log(SCORE / (1 - SCORE) * 12)) * _FOUND])]),
    "pred_boxes": _rows(10, 4, [(2, 0, _CENTRED @ _SHARES)]),
}
_YOLOV5 = _rows(1200, 8, [(5, 0, [*_CENTRED @ _CORNERS, _FOUND, 0 * _FOUND, SCORE * _FOUND])])
LAYOUTS = {
    "plain": ({"output0": _anchors()}, {"task": "detect"}),
    "segments": ({"output0": _anchors(32), "output1": _anchors()}, {"task": "segment"}),
    "suppressed": ({"output0": _chosen(_CORNERS)}, {"task": "detect", "args": "{'nms': True}"}),
    "keypoints": ({"output0": _chosen(_CORNERS, 57)}, {"task": "pose", "end2end": "True"}),
    "rt-detr": ({"output0": _chosen(_CENTRED @ _SHARES)}, {"head": "RTDETRDecoder"}),
    "yolov5": ({"output0": _YOLOV5}, {}),
    "detr": (_DETR, {}),
}


def write_network(path, layout="plain", shape="1, 3, 160, 160", kind=_FLOAT, least=0, **metadata):
    """It sees only what is more than `least` of its pixels wide. Empty metadata is left out."""
    outputs, own = LAYOUTS[layout] if isinstance(layout, str) else layout
    body = _FINDING + _ALONG.format("x", 1) + _ALONG.format("y", 2) + _FACTS
    body += "".join(f"{name} = MatMul ({name}_table, facts)\n" for name in outputs)
    results = ", ".join(f"float{list(table.shape[:-1])} {name}" for name, table in outputs.items())
    head = '<ir_version: 8, opset_import: ["" : 17]>'
    model = onnx.parser.parse_model(f"{head} g ({kind}[{shape}] images) => ({results}) {{{body}}}")
    # Only pixels that are normalised as the layout's are so far apart.
    level = 1.2 if layout == "detr" else 0.3
    constants = {f"{name}_table": table for name, table in outputs.items()}
    for name, value in (constants | {"level": level, "least": least}).items():
        model.graph.initializer.append(onnx.numpy_helper.from_array(np.float32(value), name))
    metadata = {"names": repr(NAMES)} | own | metadata
    onnx.helper.set_model_props(model, {key: value for key, value in metadata.items() if value})
    onnx.save(model, path)
    return str(path)
