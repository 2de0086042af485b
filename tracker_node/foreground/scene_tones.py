"""The scene's contrast, and whether it has any colour, from a sparse look at a frame now and then.

Haze and dusk dim objects as much as their ground, so the contrast floor goes with them.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.types import i32

_SAMPLES = 36  # along each side
_TAIL = 0.01  # the share of them that is left out at each end of the range
_FULL_RANGE = 210.0  # grey levels
_LEAST_CONTRAST = 0.5  # below that, a codec's artefacts would pass the floor
_TINTED = 4  # grey levels between a sample's channels
# In seconds.
_LOOK_EVERY = 0.5
_MEMORY = 2.0


class SceneTones:
    def __init__(self) -> None:
        self.contrast = 1.0  # as a share of the full range
        self.has_colour = True  # a grey camera may send three channels too
        self._waited = math.inf

    def observe(self, frame: Array, dt: float) -> None:
        self._waited += dt
        if self._waited >= _LOOK_EVERY:
            down, across = (max(side // _SAMPLES, 1) for side in frame.shape[:2])
            span, self.has_colour = _measure(frame[down // 2 :: down, across // 2 :: across].copy())
            contrast = min(max(span / _FULL_RANGE, _LEAST_CONTRAST), 1.0)
            self.contrast -= math.expm1(-self._waited / _MEMORY) * (contrast - self.contrast)
            self._waited = 0.0


@compiled
def _measure(samples: Array) -> tuple[int, bool]:
    """The range of their grey levels, and whether more than a tail's share has a tint."""
    counts, tinted = np.zeros(256, np.int64), 0
    pixels, middle = samples.reshape(-1, samples.shape[2]), samples.shape[2] // 2
    for i in range(len(pixels)):
        blue, green, red = i32(pixels[i, 0]), pixels[i, middle], pixels[i, -1]
        counts[(blue + green + red) // 3] += 1
        tinted += max(blue, green, red) - min(blue, green, red) > _TINTED
    total = len(pixels)
    tail, below, span = _TAIL * total, 0, 0
    for level in range(len(counts)):
        below += counts[level]
        span += tail < below < total - tail
    return span, tinted > tail
