"""Pictures of the worst frames."""

from collections.abc import Sequence

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.drawing import displayable

LEGEND = "truth is green, tracks red, measurements yellow and evidence blue"
_PARTS = 5
_TILE = 400, 260
_TRUTH, _TRACK, _MEASUREMENT, _EVIDENCE = (0, 255, 0), (0, 0, 255), (0, 255, 255), (255, 90, 0)


class WorstFrames:
    """The worst frame of each part of a sequence, so that one bad second cannot fill the row."""

    def __init__(self, scored: Array) -> None:
        self._scored = scored
        self._errors = [0.0] * _PARTS
        self.row = np.zeros((_TILE[1], _PARTS * _TILE[0], 3), np.uint8)

    def is_worst(self, number: int, errors: float) -> bool:
        return errors > self._errors[self._part(number)]

    def keep(self, number: int, errors: float, tile: Array) -> None:
        part = self._part(number)
        self._errors[part] = errors
        self.row[: len(tile), part * _TILE[0] :][:, : _TILE[0]] = tile

    def _part(self, number: int) -> int:
        return int(np.searchsorted(self._scored, number) * _PARTS // len(self._scored))


def draw_tile(
    image: Array, caption: str, boxes: Sequence[Array], evidence: Array | None = None
) -> Array:
    """`boxes` are the corner boxes of the measurements, the truth and the tracks."""
    zoom = min(_TILE[0] / image.shape[1], _TILE[1] / image.shape[0])
    size = int(zoom * image.shape[1]), int(zoom * image.shape[0])
    picture = cv2.resize(displayable(image), size, interpolation=cv2.INTER_AREA)
    if evidence is not None:
        tinted = cv2.resize(evidence.astype(np.uint8), size, interpolation=cv2.INTER_NEAREST) > 0
        picture[tinted] = (picture[tinted] + np.array(_EVIDENCE)) // 2
    for kind, colour in zip(boxes, (_MEASUREMENT, _TRUTH, _TRACK), strict=True):
        for left, top, right, bottom in np.round(zoom * kind).astype(int).tolist():
            cv2.rectangle(picture, (left, top), (right, bottom), colour)
    tile = np.zeros((_TILE[1], _TILE[0], 3), np.uint8)
    tile[: size[1], : size[0]] = picture
    tile[:16] //= 3
    cv2.putText(tile, caption, (3, 12), cv2.FONT_HERSHEY_SIMPLEX, 0.42, (255, 255, 255))
    return tile
