"""Holds `detector_model` to Ultralytics' and Hugging Face's own code: check_exports.py DETR.onnx.

The Ultralytics networks have random weights, so nothing is downloaded for them.
"""

import math
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
import torch
from transformers import DetrForObjectDetection, DetrImageProcessor
from ultralytics import RTDETR, YOLO
from ultralytics.utils import ASSETS

from tracker_node.detection.layouts import LEAST_SCORE, Found
from tracker_node.detection.model import Model
from tracker_node.filters.boxes import ious
from tracker_node.kernels import Array

_EXPORTS = [
    ("yolov8n", {}),
    ("yolo11n", {"nms": True}),
    ("yolo11n", {"dynamic": True}),
    ("yolo11n", {"imgsz": (384, 640), "batch": 2}),
    ("yolo11n-seg", {}),
    ("yolo11n-pose", {"nms": True}),
    ("yolo26n", {}),
    ("yolo26n", {"nms": False}),
    ("rtdetr-l", {}),
]
_DETR = "facebook/detr-resnet-50"


def agrees(name: str, ours: Found, theirs: Found, least_iou: float) -> bool:
    """Whether nearly each box of either has its twin in the other."""
    alike = (ours.classes[:, None] == theirs.classes) & (ious(ours.boxes, theirs.boxes) > least_iou)
    alike &= np.abs(ours.scores[:, None] - theirs.scores) < 1 - least_iou
    shares = [alike.any(axis).mean() if alike.size else 0.0 for axis in (0, 1)]
    print(f"{name}: {len(ours.boxes)} boxes against {len(theirs.boxes)}, {min(shares):.0%} alike")
    return min(shares) > 0.95


def check_ultralytics(name: str, options: dict[str, object], image: Array, folder: Path) -> bool:
    kind = RTDETR if name.startswith("rtdetr") else YOLO
    torch.manual_seed(0)
    network = kind(f"{name}.yaml")
    _excite(network.model, image)
    network.model.pt_path = str(folder / f"{name}.pt")
    file = network.export(format="onnx", simplify=False, **options)
    batch = [image] * options.get("batch", 1)
    size = options.get("imgsz", 640)
    boxes = kind(file).predict(batch, imgsz=size, max_det=9999)[0].boxes.numpy()
    theirs, ours = (
        Found(np.clip(boxes.xyxy, 0, np.tile(image.shape[1::-1], 2)), boxes.conf, boxes.cls),
        Model(Path(file), 1, False),
    )
    return agrees(f"{name} {options}", _inside(ours.detect(image)), _inside(theirs), 0.99)


def _inside(found: Found) -> Found:
    return found.only((found.boxes[:, 2:] - found.boxes[:, :2] > 1).all(axis=1))


def _excite(network: torch.nn.Module, image: Array) -> None:
    """Fresh weights see nothing anywhere. These see many objects."""
    for layer in network.modules():
        if isinstance(layer, torch.nn.BatchNorm2d):
            layer.momentum = 1.0
    pixels = torch.from_numpy(cv2.resize(image, (640, 640))).permute(2, 0, 1)[None] / 255
    with torch.no_grad():
        network.train()(pixels)
        for name, bias in network.eval().named_parameters():
            if name.endswith(".2.bias") and "cv3" in name and "bn" not in name:
                bias.fill_(-3.0)
            elif "dec_score_head" in name and name.endswith("bias"):
                bias.fill_(-2.5)


def check_detr(file: Path, image: Array) -> bool:
    image = cv2.resize(image, (480, 640), interpolation=cv2.INTER_AREA)
    processor = DetrImageProcessor.from_pretrained(_DETR)
    network, ours = DetrForObjectDetection.from_pretrained(_DETR).eval(), Model(file, 1, False)
    with torch.no_grad():
        outputs = network(
            **processor(image[..., ::-1].copy(), do_resize=False, return_tensors="pt")
        )
    outputs.logits[..., -1] += math.log(10)  # as we undo its training's weight
    (found,) = processor.post_process_object_detection(outputs, LEAST_SCORE, [image.shape[:2]])
    theirs = Found(*(found[each].numpy() for each in ("boxes", "scores", "labels")))
    return agrees(_DETR, ours.detect(image), theirs, 0.98) and ours.names == network.config.id2label


if __name__ == "__main__":
    picture = cv2.imread(str(ASSETS / "bus.jpg"))
    with tempfile.TemporaryDirectory() as room:
        passed = [check_ultralytics(*each, picture, Path(room)) for each in _EXPORTS]
    sys.exit(not all([*passed, check_detr(Path(sys.argv[1]), picture)]))
