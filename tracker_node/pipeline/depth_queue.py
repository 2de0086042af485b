"""Depth images, matched to the camera's by stamp."""

from collections import deque
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.encodings import decode_still
from tracker_node.pipeline.calibration import have_one_aspect
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.timeline import nanoseconds

LONGEST_AGE = 0.5  # seconds between a depth image and the image that it serves
_WAITING = 30  # for a camera whose images come much later than its depth
_NEAREST = 0.001  # metres
_FARTHEST = 300.0  # metres; if all is farther, the floats are millimetres


class DepthQueue:
    def __init__(self, warn: Warn) -> None:
        self._warn, self._messages = warn, deque[Any](maxlen=_WAITING)
        self._decoded: tuple[Any, Array] | None = None
        self._has_warned = False

    def __bool__(self) -> bool:
        """Whether any depth has ever come."""
        return bool(self._messages)

    def add(self, message: Any) -> None:
        self._messages.append(message)

    def nearest(self, stamp: int, frame_id: str, size: tuple[int, int]) -> tuple[int, Array]:
        """Its stamp and its metres, or a `LookupError` that says why there is none.

        The image never waits for its depth, so that may be the one before.
        """
        if not self._messages:
            raise LookupError("no depth image has arrived")
        message = min(reversed(self._messages), key=lambda e: abs(nanoseconds(e.header) - stamp))
        own = nanoseconds(message.header)
        if abs(own - stamp) > LONGEST_AGE * 1e9:
            raise LookupError("no depth image is near the image's stamp")
        while self._messages[0] is not message:
            self._messages.popleft()
        if not (self._decoded and self._decoded[0] is message):
            try:
                self._decoded = message, _metres(message)
            except ValueError as error:
                raise LookupError(f"the depth image cannot be used: {error}") from None
        height, width = self._decoded[1].shape
        if not have_one_aspect(size, (width, height)):
            raise LookupError(
                f"the depth is {width}x{height} and the images are {size[0]}x{size[1]}, so it is "
                "not aligned to them"
            )
        if (other := message.header.frame_id) not in ("", frame_id) and not self._has_warned:
            self._has_warned = True
            self._warn(
                "depth",
                f"The depth is in frame '{other}' and the images are in '{frame_id}'. Ranges are "
                "wrong unless it is aligned to them",
            )
        return own, self._decoded[1]


def _metres(message: Any) -> Array:
    """As REP 117 and 118 have it, with 0 for no reading."""
    encoding, values = decode_still(message)
    if values.ndim != 2 or (values.dtype != np.uint16 and values.dtype.kind != "f"):
        raise ValueError(f"it is {encoding}, not 16UC1 in millimetres or 32FC1 in metres")
    if values.dtype == np.uint16:
        return np.where(values < 0xFFFF, values, 0) * np.float32(0.001)
    metres = np.where(values > _NEAREST, values, 0).astype(np.float32, copy=False)
    sample = metres[::8, ::8]
    if (read := sample[(sample > 0) & np.isfinite(sample)]).size and read.min() > _FARTHEST:
        raise ValueError(f"{encoding} must be in metres, but its values start at {read.min():.0f}")
    return metres
