"""The box that is reported, as an offset from the *anchor*: the one that the filters hold.

Correlation filters learn their own errors of size, and cannot follow a change of shape. The
target's silhouette and its region of motion can, but may take in a shadow or a neighbour. So each
gives an opinion of every edge, and a fitted network says how far to follow it.
"""

import math

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.silhouette import silhouette
from tracker_node.filters import boxes as box_math
from tracker_node.foreground.evidence import CUES, DOUBT, FILL, MEAN, PEAK, SPEED
from tracker_node.kernels import Array
from tracker_node.tracking.target.close_up import Region
from tracker_node.tracking.target.judges import Judges

OPINIONS = "anchor", "silhouette", "silhouette with the user's margin", "region"
# In seconds.
_FOLLOWING_TIME = 0.25
_CALIBRATION_TIME = 0.5
_MEAN_TIME = 1.5
_OUTWARD = np.array([-1, -1, 1, 1])
_SIDES = [2, 3, 2, 3]  # in a state, for each edge
_FARTHEST = 0.6  # box sides, to which an opinion is cut
_OPPOSITE, _NEXT, _LAST = [2, 3, 0, 1], [1, 2, 3, 0], [3, 0, 1, 2]


class Outline:
    """`features` are those of the latest frame that do not belong to one edge."""

    def __init__(self, model: CorrelationModel, anchor: Array, judges: Judges) -> None:
        self._model, self._judges, self._offset = model, judges, np.zeros(4)
        self._margin, self._fitted, self._looks, self._age = np.zeros(4), 0.0, 0, 0.0
        self._calibrate(*silhouette(model.window, model.colours.lasting_shares(), anchor), anchor)
        self._region, self._cues, self._doubts = np.zeros(4), np.zeros(len(CUES)), np.zeros(4)
        self._means, self._pulls = np.zeros(2 * len(OPINIONS)), np.zeros((4, len(OPINIONS)))
        self._usual_sides = np.log(anchor[2:4])

    @property
    def movement(self) -> float:
        """From 0 to 1: how surely something has moved in the box of late."""
        return float(self._means[OPINIONS.index("region")])

    def around(self, anchor: Array) -> Array:
        return _offset_by(anchor, self._offset)

    def reset(self) -> None:
        self._offset, self._region, self._cues = np.zeros(4), np.zeros(4), np.zeros(len(CUES))

    def fit(self, anchor: Array, region: Region | None, match: Array, dt: float) -> None:
        """`match` are the review's features of how well the anchor fits the target's memory."""
        model, box = self._model, self.around(anchor)
        found, clarity = silhouette(model.window, model.colours.lasting_shares(), box)
        self._age += dt
        if self._age < _CALIBRATION_TIME:
            self._calibrate(found, clarity, anchor)
        if region:
            sides = np.maximum(box_math.sides(region.box), 1)
            self._region = _offset_of(np.concatenate([box_math.centres(region.box), sides]), anchor)
            self._cues, self._doubts = region.cues, region.deviations / box[_SIDES]
        moving = _offset_by(anchor, self._region) if self._cues[PEAK] else box
        states = np.array([box, anchor, found, _offset_by(found, self._margin), moving])
        edges, sides = box_math.from_states(states), box[_SIDES]
        # (edges, opinions), outwards and in box sides.
        pulls = np.clip((edges[1:] - edges[0]) * _OUTWARD / sides, -_FARTHEST, _FARTHEST).T
        self.features = np.concatenate([match, self._describe(states, edges, clarity, dt)])
        moves = self._judges.moves(self._of_edges(pulls, box, dt), pulls, edges[0])
        edges = edges[0] - math.expm1(-dt / _FOLLOWING_TIME) * moves * _OUTWARD * sides
        sides = np.maximum(box_math.sides(edges), 2)
        self._offset = _offset_of(np.concatenate([box_math.centres(edges), sides]), anchor)

    def _describe(self, states: Array, edges: Array, clarity: float, dt: float) -> Array:
        colours, window, cues = self._model.colours, self._model.window, self._cues
        own, *others = (colours.compare(window, states[each]) for each in (0, 1, 2, 4))
        overlaps = box_math.ious(edges[:1], edges[1:])[0] * (
            1,
            clarity > 0,
            clarity > 0,
            cues[PEAK],
        )
        speed = cues[SPEED] / (cues[SPEED] + 10)
        latest = np.array([*overlaps, clarity, speed, *own])
        self._means += dt / min(self._age, _MEAN_TIME + dt) * (latest - self._means)
        gains = 3 * np.subtract(others, own).ravel()
        of_region = cues[PEAK], cues[MEAN], cues[FILL], min(cues[DOUBT], 1)
        agreement = box_math.ious(edges[2:3], edges[4:])[0, 0] * cues[PEAK]
        size = math.tanh(math.sqrt(states[0, 2] * states[0, 3]) / 40)
        return np.concatenate(
            [latest, self._means, gains, of_region, (agreement, self._fitted, size)]
        )

    def _of_edges(self, pulls: Array, box: Array, dt: float) -> Array:
        rate, growth = dt / (_MEAN_TIME + dt), np.log(box[2:4]) - self._usual_sides
        self._pulls += rate * (pulls - self._pulls)
        self._usual_sides += rate * growth
        beside = pulls[_NEXT] + pulls[_LAST]
        own = np.hstack([pulls, pulls[_OPPOSITE], beside / 2, self._pulls, np.abs(pulls)])
        of_axis = np.tanh([growth[[0, 1, 0, 1]], growth[[1, 0, 1, 0]], self._doubts])
        return np.hstack([3 * own, 3 * of_axis.T, self.features[None].repeat(4, axis=0)])

    def _calibrate(self, found: Array, clarity: float, anchor: Array) -> None:
        """At first the anchor is the user's box, and shows what the silhouette is worth."""
        self._looks += 1
        self._fitted += (overlap(found, anchor) * (clarity > 0) - self._fitted) / self._looks
        self._margin += (_offset_of(anchor, found) - self._margin) / self._looks


def overlap(first: Array, second: Array) -> float:
    """The IoU of two states' boxes."""
    (x, y, width, height), (u, v, across, down) = first[:4].tolist(), second[:4].tolist()
    shared = max(min((width + across) / 2 - abs(x - u), width, across), 0)
    shared *= max(min((height + down) / 2 - abs(y - v), height, down), 0)
    return float(shared / max(width * height + across * down - shared, 1e-9))


def _offset_of(box: Array, anchor: Array) -> Array:
    """The shift of the centre in the anchor's sides, and the logarithms of the sides' ratios."""
    return np.concatenate([(box[:2] - anchor[:2]) / anchor[2:4], np.log(box[2:4] / anchor[2:4])])


def _offset_by(anchor: Array, offset: Array) -> Array:
    box = anchor.copy()
    box[:2] += offset[:2] * anchor[2:4]
    box[2:4] *= np.exp(offset[2:])
    return box
