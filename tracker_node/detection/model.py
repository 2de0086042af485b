"""A detector in an ONNX file, on onnxruntime."""

import ast
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from tracker_node.detection.layouts import Found, layout_of
from tracker_node.kernels import Array

_USUAL_SIDE = 640  # for a network that takes any size
_STRIDE = 32
_PADDING = 114  # the grey of Ultralytics' letterbox
_PIXEL_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16}
_PROVIDERS = "CUDAExecutionProvider", "CPUExecutionProvider"
_FATAL = 4  # onnxruntime logs what it also raises


class Model:
    """What is wrong with the file, or with a run, is a `ValueError`."""

    def __init__(self, path: Path, threads: int, may_use_gpu: bool) -> None:
        self._session = _open(path, threads, may_use_gpu)
        self.on_gpu = self._session.get_providers()[0] == _PROVIDERS[0]
        metadata = self._session.get_modelmeta().custom_metadata_map
        inputs = {each.name: each for each in self._session.get_inputs()}
        self._takes_mask = inputs.pop("pixel_mask", None) is not None
        self._input = _image_input(list(inputs.values()))
        # A side that the export leaves open is a name.
        self._batch, self._channels, *sides = (
            each if isinstance(each, int) else 0 for each in self._input.shape
        )
        self._fixed = (sides[1], sides[0]) if all(sides) else None
        self._side = max(sides) or int(np.max(_literal(metadata, "imgsz") or _USUAL_SIDE))
        names = _literal(metadata, "names") or {}
        pairs = names.items() if isinstance(names, dict) else enumerate(names)
        self.names = {int(number): str(name) for number, name in pairs}
        outputs = [each.name for each in self._session.get_outputs()]
        blank = np.zeros((*self.size_for((4, 3))[::-1], 3), np.float32)
        answer = dict(zip(outputs, self._run(blank, outputs), strict=True))
        self._layout = layout_of(answer, metadata, len(self.names))
        self.names = {each: str(each) for each in range(self._layout.class_count)} | self.names

    def size_for(self, sides: tuple[int, int]) -> tuple[int, int]:
        """The width and height of the network's image, for a picture of these."""
        strides = np.ceil(self._side / _STRIDE * np.divide(sides, max(sides))).astype(int)
        return self._fixed or (_STRIDE * int(strides[0]), _STRIDE * int(strides[1]))

    def detect(self, image: Array) -> Found:
        """In the pixels of an 8-bit image, which is (rows, columns, 1 or 3)."""
        layout, sides = self._layout, (image.shape[1], image.shape[0])
        size = inner = np.array(self.size_for(sides))
        if not layout.in_fractions:
            inner = np.maximum(np.round(np.multiply(sides, min(size / sides))), 1).astype(int)
        left, top = corner = (size - inner) // 2
        # Each as its authors resize in training: DETR's filter away aliasing.
        smooth = any(layout.mean) and inner[0] < sides[0]
        filtering = cv2.INTER_AREA if smooth else cv2.INTER_LINEAR
        resized = np.atleast_3d(cv2.resize(image, inner.tolist(), interpolation=filtering))
        pixels = np.full((size[1], size[0], 3), _PADDING, np.float32)
        pixels[top : top + inner[1], left : left + inner[0]] = resized[..., ::-1]
        pixels -= np.float32(255) * np.array(layout.mean, np.float32)
        pixels /= np.float32(255) * np.array(layout.deviation, np.float32)
        outputs = self._run(pixels, list(layout.outputs))
        with np.errstate(all="ignore"):
            found = layout.decode(*(each[0].astype(np.float32) for each in outputs))
            boxes = found.boxes * (np.tile(size, 2) if layout.in_fractions else 1)
            boxes = (boxes - np.tile(corner, 2)) * np.tile(sides / inner, 2)
        if not np.isfinite(boxes).all() or (found.scores > 1).any():
            raise ValueError("its boxes are not finite, or its scores are not from 0 to 1")
        return found._replace(boxes=np.clip(boxes, 0, np.tile(sides, 2)))

    def _run(self, rgb: Array, outputs: list[str]) -> list[Array]:
        planes = np.atleast_3d(
            cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY) if self._channels == 1 else rgb
        )
        batch = np.repeat(planes.transpose(2, 0, 1)[None], self._batch or 1, axis=0)
        feed = {self._input.name: np.ascontiguousarray(batch, _PIXEL_TYPES[self._input.type])}
        if self._takes_mask:
            feed["pixel_mask"] = np.ones((len(batch), *rgb.shape[:2]), np.int64)
        try:
            return self._session.run(outputs, feed)
        except Exception as error:  # onnxruntime's errors share no other base
            raise ValueError(f"it does not run ({str(error).strip()})") from None


def _open(path: Path, threads: int, may_use_gpu: bool) -> Any:
    if not path.is_file():
        raise ValueError("there is no such file")
    # Its official builds otherwise report to Microsoft.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    try:
        import onnxruntime
    except ImportError as error:
        raise ValueError(
            f'it needs the detector extra: pip install ".[detector]" ({error})'
        ) from None
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, _FATAL
    options.use_deterministic_compute = True
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    wanted = _PROVIDERS if may_use_gpu else _PROVIDERS[1:]
    providers = [each for each in wanted if each in onnxruntime.get_available_providers()]
    try:
        return onnxruntime.InferenceSession(str(path), options, providers)
    except Exception as error:
        cause = str(error).rpartition("failed:")[2].strip()
        raise ValueError(f"it is no ONNX model that onnxruntime can load ({cause})") from None


def _image_input(inputs: list[Any]) -> Any:
    shape = inputs[0].shape if len(inputs) == 1 and inputs[0].type in _PIXEL_TYPES else []
    if len(shape) == 4 and (shape[1] in (1, 3) or not isinstance(shape[1], int)):
        return inputs[0]
    listed = ", ".join(f"{each.name} {each.shape} {each.type}" for each in inputs) or "nothing"
    raise ValueError(f"a detector takes one image of floats, [1, 3, H, W], but it takes {listed}")


def _literal(metadata: Mapping[str, str], key: str) -> Any:
    """Ultralytics writes its metadata as Python."""
    try:
        value = ast.literal_eval(metadata.get(key, "()"))
    except (SyntaxError, ValueError):
        value = None
    if not isinstance(value, dict | list | tuple):
        raise ValueError(f"its `{key}` are no list or dict: {metadata[key]:.60}")
    return value
