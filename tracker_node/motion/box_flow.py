"""Carrying boxes from frame to frame by median flow, for objects that only a detector can find."""

import itertools
from collections import deque

import cv2
import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.motion.registration import flow

LONGEST_DELAY = 2.5  # seconds
_MOST_FRAMES = 160
_MOST_STEPS = 16  # so that a late answer does not hold up a frame
_SIDE = 3
# Points over the middle of a box, where the object is more likely than the ground.
_OFFSETS = (np.indices((_SIDE, _SIDE)).reshape(2, -1).T / (_SIDE - 1) - 0.5) * (0.35, 0.55)
_MOST_GROWTH = 0.1  # in a frame


class BoxFlow:
    """Keeps the latest frames at the size of the grid. Boxes are in cells of the frame itself."""

    def __init__(self, grid: tuple[int, int]) -> None:
        self._size = grid[1], grid[0]
        self._frames: deque[tuple[float, Array]] = deque(maxlen=_MOST_FRAMES)

    def add(self, frame: Array, now: float) -> None:
        grey = frame[..., 0] if frame.shape[2] == 1 else cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
        self._frames.append((now, cv2.resize(grey, self._size, interpolation=cv2.INTER_AREA)))
        while len(self._frames) > 2 and now - self._frames[1][0] > LONGEST_DELAY:
            self._frames.popleft()

    def carry(self, boxes: Array, since: float) -> tuple[Array, Array]:
        """Boxes from the frame nearest `since`, moved to the latest, and the doubt of each."""
        first = min(range(len(self._frames)), key=lambda i: abs(self._frames[i][0] - since))
        boxes, doubts = boxes.astype(np.float32), np.zeros(len(boxes))
        last = len(self._frames) - 1 if len(boxes) else first
        stops = np.linspace(first, last, min(last - first, _MOST_STEPS) + 1).round().astype(int)
        for earlier, later in itertools.pairwise(self._frames[each][1] for each in stops):
            points = box_math.centres(boxes)[:, None] + box_math.sides(boxes)[:, None] * _OFFSETS
            points = points.reshape(-1, 2).astype(np.float32)
            found, kept = flow(earlier, later, points, points)
            before, after = points.reshape(len(boxes), -1, 2), found.reshape(len(boxes), -1, 2)
            kept = kept.reshape(len(boxes), -1)
            moves = (after - before) * kept[..., None]
            shifts = np.median(moves, axis=1)
            margins = 0.5 * _growth(before, after) * box_math.sides(boxes)
            boxes = box_math.grown(boxes + np.tile(shifts, 2), margins)
            doubts += np.abs(moves - shifts[:, None]).mean(axis=(1, 2))
            doubts[kept.mean(axis=1) < 0.5] = np.inf
        return boxes, doubts


def _growth(before: Array, after: Array) -> Array:
    """Of each box, as the median over its pairs of points."""
    first, second = np.triu_indices(len(_OFFSETS), 1)
    old, new = (
        np.linalg.norm(each[:, first] - each[:, second], axis=2) for each in (before, after)
    )
    ratios = np.median(new / np.maximum(old, 1e-3), axis=1, keepdims=True)
    return np.clip(ratios - 1, -_MOST_GROWTH, _MOST_GROWTH)
