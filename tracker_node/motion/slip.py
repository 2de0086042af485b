"""Telling whether one homography holds the whole scene still.

It does for a camera that only turns or zooms, or is far above flat ground.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled

_SLIDING = 0.8  # cells a second
_MOST_SLIDING = 0.2  # of the view
# In seconds.
_SMOOTHING = 1.0
_PROVING_TIME = 3.0  # a background takes this long to forget what slid before
_STEP = 4  # blocks; the scene's flow is smooth, so a sample is enough


class Slip:
    """Watches the share of the view in which the scene slides on the canvas."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self._share, self._held = _MOST_SLIDING, 0.0

    @property
    def in_register(self) -> bool:
        return self._held > _PROVING_TIME

    def observe(self, scene: Array, dt: float) -> None:
        """`scene` is the scene's velocity at each block."""
        self._share -= math.expm1(-dt / _SMOOTHING) * (_share_over(scene, _SLIDING) - self._share)
        self._held = self._held + dt if self._share < _MOST_SLIDING else 0.0


@compiled
def _share_over(velocities: Array, speed: float) -> float:
    sample, count = velocities[::_STEP, ::_STEP], 0
    for i, j in np.ndindex(sample.shape[:2]):
        count += math.hypot(sample[i, j, 0], sample[i, j, 1]) > speed
    return count / (sample.shape[0] * sample.shape[1])
