"""From a point that an operator picked to the box of what is there."""

import itertools
from collections.abc import Sequence

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.tracking.track import Track

_NEAR_MISS = 0.01  # of the image's longer side
_SIZES = 0.012 * 1.3 ** np.arange(12)  # of that too
_ASPECTS = 0.45, 0.7, 1.0, 1.5, 2.2
_SHIFTS = -0.25, 0.0, 0.25  # in the box's sides
_SURROUND = 1.6
_SAMPLES = 160  # along the longest surround


def check_point(point: Sequence[float], shape: tuple[int, ...]) -> None:
    x, y = point
    if not (0 <= x <= shape[1] and 0 <= y <= shape[0]):
        raise ValueError(f"the point ({x:g}, {y:g}) is outside the {shape[1]}x{shape[0]} image")


def track_at(
    point: Sequence[float], tracks: Sequence[Track], shape: tuple[int, ...]
) -> Track | None:
    """Of those that it hits or just misses, the one whose middle is nearest."""

    def offset(track: Track) -> Array:
        return np.abs(np.add(track.box[:2], np.divide(track.box[2:], 2)) - point)

    slack = _NEAR_MISS * max(shape[:2])
    hit = [each for each in tracks if (offset(each) < np.divide(each.box[2:], 2) + slack).all()]
    return min(hit, key=lambda each: float(np.hypot(*offset(each))), default=None)


def box_at(point: Sequence[float], frame: Array) -> tuple[float, ...]:
    """The box on the point whose mean colour stands out most from that around it, against the
    scatter of both. `frame` has 8 bits."""
    longest = max(frame.shape[:2])
    best, found = -1.0, (0.0,) * 4
    for size in np.maximum(_SIZES * longest, 4):
        reach = max(round(2 * _SURROUND * size), 8)
        patch = cv2.getRectSubPix(frame, (reach, reach), (point[0] - 0.5, point[1] - 0.5))
        patch = cv2.resize(patch, (_SAMPLES,) * 2, interpolation=cv2.INTER_AREA)
        sums = np.dstack(cv2.integral2(patch, sdepth=cv2.CV_64F))
        for aspect, *shift in itertools.product(_ASPECTS, _SHIFTS, _SHIFTS):
            sides = size * np.sqrt([aspect, 1 / aspect])
            middle, halves = (0.5 + shift * sides / reach) * _SAMPLES, sides / reach * _SAMPLES / 2
            if (score := _separation(sums, middle, halves)) > best:
                best, found = score, (*(np.add(point, shift * sides) - sides / 2), *sides)
    return found


def _separation(sums: Array, middle: Array, halves: Array) -> float:
    """Fisher's, from integral images of the values and of their squares."""
    totals, areas = [], []
    for each in halves, _SURROUND * halves:
        (x0, y0), (x1, y1) = (
            np.clip([middle - each, middle + each], 0, _SAMPLES).round().astype(int)
        )
        totals.append(sums[y1, x1] - sums[y0, x1] - sums[y1, x0] + sums[y0, x0])
        areas.append((x1 - x0) * (y1 - y0))
    inner, ring = totals[0] / areas[0], (totals[1] - totals[0]) / (areas[1] - areas[0])
    means, squares = np.hsplit(np.array([inner, ring]), 2)
    return float(((means[0] - means[1]) ** 2).sum() / ((squares - means**2).sum() + 10))
