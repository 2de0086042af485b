"""What has happened to a followed target. Once the filters hold something else, each frame looks
well again, and only the way there tells."""

import math

import numpy as np

from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.target_colours import TargetColours
from tracker_node.kernels import Array

_TIMES = np.array([[1.5], [10.0]])  # seconds over which a bad moment is forgotten
_SMOOTHING_TIME = 0.3


class History:
    def __init__(self, model: CorrelationModel, box: Array) -> None:
        self._model, self._first_colours = model, TargetColours(model.window, box)
        self._first_sides, self._age, self._most_movement = box[2:4].copy(), 0.0, 0.0
        self._hidden = self._jumped = 0.0
        self._troubles, self._worst = np.zeros(3), np.zeros((len(_TIMES), 5))

    def hide(self, seconds: float) -> None:
        self._hidden = math.tanh(2 * seconds)

    def jump(self) -> None:
        """The filters have started again on something that looks more like the target."""
        self._jumped = 1.0

    def record(self, box: Array, quality: float, match: float, movement: float, dt: float) -> Array:
        """The features of its past."""
        self._age, self._most_movement = self._age + dt, max(self._most_movement, movement)
        troubles = 1 - quality, 1 - match, self._model.rivalry(box)
        self._troubles -= math.expm1(-dt / _SMOOTHING_TIME) * (troubles - self._troubles)
        latest = np.array([*self._troubles, self._hidden, self._jumped])
        self._worst = np.maximum(self._worst * np.exp(-dt / _TIMES), latest)
        self._hidden = self._jumped = 0.0
        likeness = self._first_colours.compare(self._model.window, box).likeness
        wider, taller = np.log(box[2:4] / self._first_sides)
        changes = np.tanh([self._age / 4, abs(wider + taller) / 2, abs(wider - taller)])
        stopped = self._most_movement - movement
        return np.concatenate([self._troubles, self._worst.ravel(), [likeness], changes, [stopped]])
