"""What moves at a followed target, by the fitted likelihood on an enlarged window around it."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.evidence import CUES, PEAK, Feedback, Setup, Sight
from tracker_node.foreground.fitted import FITTED_WITH, FittedFrontEnd
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.wavelets.filter_banks import FilterBank

_SIDE = 144  # pixels
_REACH = 5.0, 2.5  # that, in the target's sizes and at least in its longer sides
_MOST_ZOOM = 2.0
_ZOOM_TIME = 2.0  # seconds
_INTERVAL = 0.15
_REGIONS = 16
_HELD = 0.8  # the peak from which a region is kept out of the background


class Region(NamedTuple):
    box: Array  # left, top, right, bottom, in the frame's pixels
    deviations: Array  # of those
    cues: Array


class CloseUp:
    """It runs on the CPU, since the window is small."""

    def __init__(self, image: Array, state: Array) -> None:
        bank = FilterBank.named(METHODS["auto"].wavelet).in_grey_levels()
        setup = Setup((_SIDE, _SIDE, image.shape[2]), bank, 1, True, _REGIONS, "")
        self._front_end = FittedFrontEnd(Backend(), setup, FITTED_WITH)
        self._step, self._waited = _step_for(state), 0.0  # of the frame's pixels for one of its own
        self._front_end.start(self._window(image, state))

    def look(self, image: Array, state: Array, dt: float) -> Region | None:
        """The region that fits the state best, or its box with no cues. None if it is not due."""
        self._waited += dt
        if self._waited < _INTERVAL:
            return None
        dt, self._waited = self._waited, 0.0
        self._step *= (_step_for(state) / self._step) ** min(dt / _ZOOM_TIME, 1)
        evidence = self._front_end.observe(self._window(image, state), dt)
        regions, own = evidence.regions, box_math.from_states(state[None])
        if evidence.sight is Sight.NEW:
            held = regions.boxes[regions.cues[:, PEAK] > _HELD]
            self._front_end.learn(Feedback(held, held[:0]))
        cell = self._step * self._front_end.transform.cell_size
        boxes = cell * regions.boxes + np.tile(self._corner, 2)
        fits = box_math.ious(boxes, own)[:, 0] * regions.cues[:, PEAK]
        if not fits.any():
            return Region(own[0], np.zeros(4), np.zeros(len(CUES)))
        best = fits.argmax()
        return Region(boxes[best], cell * regions.deviations[best], regions.cues[best])

    def _window(self, image: Array, state: Array) -> Array:
        sides, half = np.array(image.shape[1::-1]), self._step * _SIDE / 2
        middle = np.clip(
            state[:2], np.minimum(half, sides / 2), np.maximum(sides - half, sides / 2)
        )
        self._corner, samples = middle - half, 1 + (self._step > 1.5)  # more against aliasing
        step, size = self._step / samples, (samples * _SIDE,) * 2
        warp = np.c_[step * np.eye(2), self._corner + step / 2 - 0.5]
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        window = cv2.warpAffine(image, warp, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
        window = cv2.resize(window, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
        return window.reshape(_SIDE, _SIDE, -1)


def _step_for(state: Array) -> float:
    side = max(_REACH[0] * math.sqrt(state[2] * state[3]), _REACH[1] * max(state[2:4]))
    return max(float(side) / _SIDE, 1 / _MOST_ZOOM)
