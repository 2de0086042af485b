"""The scene's contrast, and whether it has any colour, from a sparse look at a frame now and then.

Haze and dusk dim objects as much as their ground, so the contrast floor goes with them.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled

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
    for row in samples:
        for pixel in row:
            counts[pixel.sum() // len(pixel)] += 1
            tinted += pixel.max() - pixel.min() > _TINTED
    total = counts.sum()
    tail, below, span = _TAIL * total, 0, 0
    for count in counts:
        below += count
        span += tail < below < total - tail
    return span, tinted > tail
