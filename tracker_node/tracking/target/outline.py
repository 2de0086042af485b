"""The box that is reported, as an offset from the *anchor*: the one that the filters hold.

Correlation filters learn their own errors of size, and cannot follow a change of shape. The
target's silhouette and its region of motion can, but may fail at any time. So they move the offset.
"""

import math

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.silhouette import silhouette
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

# In seconds.
_SILHOUETTE_TIME = 0.2
_MOVER_TIME = 0.5
_RELAX_TIME = 5.0
_CALIBRATION_TIME = 0.5
_AGREEING_TIME = 1.5
_LOOSE_TIME = 0.5

_MARGIN_KEPT = 0.6  # of the user's margin around the silhouette
# Each pair is where trust is none, and where it is whole.
_CLEAR = (0.5, 0.85)
_FITS = (0.55, 0.75)  # overlaps
_CALIBRATED = (0.3, 0.5)
_STEADY = (0.3, 0.5)
_LOOSE = (0.5, 0.9)  # logarithms of a ratio of areas
_FORGOTTEN = (0.75, 0.45)  # familiarities
_ALIKE = (0.4, 0.7)  # likenesses
_NO_WORSE = (-0.15, 0.0)
_SAME_MOVER = 0.3  # an overlap
_MOVER_SLACK = 1.3  # motion may miss a part of the object, such as its feet


class Outline:
    def __init__(self, model: CorrelationModel, anchor: Array) -> None:
        self._model, self._offset = model, np.zeros(4)
        self._margin, self._fitted, self._looks, self._age = np.zeros(4), 0.0, 0, 0.0
        self._calibrate(*silhouette(model.window, model.colours.lasting_shares(), anchor), anchor)
        self._agreement, self._looseness, self._trust = self._fitted, 0.0, 0.0

    def around(self, anchor: Array) -> Array:
        return _offset_by(anchor, self._offset)

    def reset(self) -> None:
        self._offset[:] = 0

    def fit_silhouette(self, anchor: Array, dt: float) -> None:
        model, box = self._model, self.around(anchor)
        found, clarity = silhouette(model.window, model.colours.lasting_shares(), box)
        self._age += dt
        if self._age < _CALIBRATION_TIME:
            self._calibrate(found, clarity, anchor)
        agreement = overlap(found, box) * (clarity > 0)
        self._agreement -= math.expm1(-dt / _AGREEING_TIME) * (agreement - self._agreement)
        loose = _offset_of(anchor, found)[2:].sum() - max(self._margin[2:].sum(), 0)
        self._looseness -= math.expm1(-dt / _LOOSE_TIME) * (clarity * loose - self._looseness)
        found = _offset_by(found, _MARGIN_KEPT * ramp(self._fitted, _CALIBRATED) * self._margin)
        self._trust = ramp(clarity, _CLEAR) * ramp(overlap(found, box), _STEADY)
        if self._trust:
            self._trust *= self._credit(found, anchor)
        self._approach(found, anchor, dt * self._trust / _SILHOUETTE_TIME)
        self._approach(anchor, anchor, dt * (1 - self._trust) / _RELAX_TIME)

    def fit_movers(self, anchor: Array, movers: Array, seconds: float) -> None:
        """Bring the box inside its mover. That may hold a shadow too, so it never widens it."""
        box = self.around(anchor)
        mover = max(movers, key=lambda each: overlap(each, box))
        if overlap(mover, box) > _SAME_MOVER:
            found = box.copy()
            found[2:4] = np.minimum(box[2:4], _MOVER_SLACK * mover[2:4])
            room = np.abs(mover[2:4] - found[2:4]) / 2
            found[:2] = np.clip(box[:2], mover[:2] - room, mover[:2] + room)
            trust = (1 - self._trust) * ramp(self._likeness(found) - self._likeness(box), _NO_WORSE)
            self._approach(found, anchor, seconds * trust / _MOVER_TIME)

    def _calibrate(self, found: Array, clarity: float, anchor: Array) -> None:
        """At first the anchor is the user's box, and shows what the silhouette is worth."""
        self._looks += 1
        self._fitted += (overlap(found, anchor) * (clarity > 0) - self._fitted) / self._looks
        self._margin += (_offset_of(anchor, found) - self._margin) / self._looks

    def _credit(self, found: Array, anchor: Array) -> float:
        """One that did not fit the user's box gets some, once that box's shape or size is gone."""
        likeness = self._likeness(found)
        forgotten = ramp(self._model.familiarity(anchor), _FORGOTTEN)
        needed = max(ramp(self._agreement, _FITS) * forgotten, ramp(self._looseness, _LOOSE))
        credit = max(ramp(self._fitted, _FITS), needed * ramp(likeness, _ALIKE))
        return credit * ramp(likeness - self._likeness(anchor), _NO_WORSE)

    def _likeness(self, box: Array) -> float:
        return self._model.colours.compare(self._model.window, box).likeness

    def _approach(self, box: Array, anchor: Array, time_constants: float) -> None:
        self._offset += -math.expm1(-time_constants) * (_offset_of(box, anchor) - self._offset)


def ramp(value: float, ends: tuple[float, float]) -> float:
    """From 0 at the first end to 1 at the second."""
    return min(max((value - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)


def overlap(first: Array, second: Array) -> float:
    """The IoU of two states' boxes."""
    boxes = box_math.from_states(np.array([first[:4], second[:4]], float))
    return float(box_math.ious(boxes[:1], boxes[1:])[0, 0])


def _offset_of(box: Array, anchor: Array) -> Array:
    """The shift of the centre in the anchor's sides, and the logarithms of the sides' ratios."""
    return np.concatenate([(box[:2] - anchor[:2]) / anchor[2:4], np.log(box[2:4] / anchor[2:4])])


def _offset_by(anchor: Array, offset: Array) -> Array:
    box = anchor.copy()
    box[:2] += offset[:2] * anchor[2:4]
    box[2:4] *= np.exp(offset[2:])
    return box
