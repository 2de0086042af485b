"""What the outputs of each family of detectors mean. Boxes are left, top, right and bottom."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import cv2
import numpy as np
from scipy.special import softmax

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

LEAST_SCORE = 0.25  # as Ultralytics has it
_SAME_OBJECT = 0.7  # the IoU from which suppression drops the weaker box of a class
_MOST_SUPPRESSED = 1000  # rows; an output with more has one for each anchor
# DETR is trained with `no object` at a tenth of its weight, which makes it ten times too sure.
_NO_OBJECT_WEIGHT = 10.0
_BOXED_TASKS = "detect", "segment", "pose"


class Found(NamedTuple):
    boxes: Array
    scores: Array
    classes: Array

    def only(self, wanted: Array) -> "Found":
        return Found(*(each[wanted] for each in self))


class Layout(NamedTuple):
    outputs: tuple[str, ...]
    decode: Callable[..., Found]  # from those outputs, for one image
    class_count: int  # 0 where the outputs do not tell
    in_fractions: bool = False  # of an image that is stretched; otherwise pixels of a letterbox
    mean: tuple[float, ...] = (0.0, 0.0, 0.0)  # of red, green and blue, from 0 to 1
    deviation: tuple[float, ...] = (1.0, 1.0, 1.0)


def layout_of(outputs: Mapping[str, Array], metadata: Mapping[str, str], named: int) -> Layout:
    """By one run's `outputs`, and the number of classes that the file has `named`."""
    if (task := metadata.get("task", "detect")) not in _BOXED_TASKS:
        raise ValueError(f"it is a model for '{task}', and gives no upright boxes")
    shapes = {name: np.shape(each)[1:] for name, each in outputs.items()}
    if len(logits := shapes.get("logits", ())) == 2 and shapes.get("pred_boxes") == (logits[0], 4):
        imagenet = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
        return Layout(("logits", "pred_boxes"), _detr, logits[1] - 1, True, *imagenet)
    name, shape = next(iter(shapes.items()))
    rows, columns = shape if len(shape) == 2 else (0, 0)
    extra = task != "detect"  # masks' coefficients or keypoints follow the classes
    if metadata.get("head") == "RTDETRDecoder" and columns == 6:
        return Layout((name,), _rt_detr, named, in_fractions=True)
    is_suppressed = metadata.get("end2end") == "True" or "'nms': True" in metadata.get("args", "")
    if (is_suppressed and columns >= 6) or (columns == 6 and rows <= _MOST_SUPPRESSED):
        return Layout((name,), _suppressed, named)
    count = named or (rows - 4 if rows < columns else 0)
    if count > 0 and (rows == 4 + count or (extra and rows > 4 + count)):
        return Layout((name,), lambda table: _anchors(table[: 4 + count].T), count)
    if named and columns == 5 + named:
        return Layout((name,), _yolov5, named)
    listed = ", ".join(f"{name} {list(np.shape(each))}" for name, each in outputs.items())
    raise ValueError(f"it is no detector of Ultralytics' or DETR's layout: it gives {listed}")


def _best_classes(centred: Array, scores: Array) -> Found:
    found = Found(box_math.from_states(centred), scores.max(axis=1), scores.argmax(axis=1))
    return found.only(found.scores > LEAST_SCORE)


def _detr(logits: Array, centred: Array) -> Found:
    """The last class is `no object`."""
    probabilities = softmax(logits, axis=1)
    probabilities[:, -1] *= _NO_OBJECT_WEIGHT
    return _best_classes(centred, probabilities[:, :-1] / probabilities.sum(axis=1, keepdims=True))


def _suppressed(table: Array) -> Found:
    table = table[table[:, 4] > LEAST_SCORE]
    return Found(table[:, :4], table[:, 4], table[:, 5].astype(int))


def _rt_detr(table: Array) -> Found:
    found = _suppressed(table)
    return found._replace(boxes=box_math.from_states(found.boxes))


def _anchors(table: Array) -> Found:
    """Rows of centre, sides and a score for each class."""
    found = _best_classes(table, table[:, 4:])
    rectangles = np.c_[found.boxes[:, :2], box_math.sides(found.boxes)]
    kept = cv2.dnn.NMSBoxesBatched(
        rectangles.tolist(), found.scores.tolist(), found.classes.tolist(), 0, _SAME_OBJECT
    )
    return found.only(np.array(kept, int))


def _yolov5(table: Array) -> Found:
    """It has the probability of any object before those of the classes."""
    return _anchors(np.c_[table[:, :4], table[:, 4:5] * table[:, 5:]])
