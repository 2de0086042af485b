"""Change at the coarser wavelet levels.

The transform is linear, so a coarse approximation less its background is the block mean of the fine
one less its own. Only the variances need storing. Noise, leaves and ripples average out from level
to level and an object does not, so these levels see what the finest cannot be sure of.
"""

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.transform import Shape

_DOUBT = 0.2  # the rate of learning under foreground that no track explains, against the usual


class CoarseLevels:
    def __init__(self, backend: Backend, grid: Shape, count: int) -> None:
        self._backend = backend
        shapes = [tuple(-(-side >> shift) for side in grid) for shift in range(1, count + 2)]
        self.residuals = [backend.zeros(shape) for shape in shapes[:count]]
        self.variances = [backend.zeros(shape) for shape in shapes[:count]]
        self.signs = backend.zeros(shapes[0], np.uint8)  # of any level's change, by 2 x 2 cells

    def start(self, noise: float) -> None:
        """`noise` is the finest level's variance. Neighbours share some, so it only halves."""
        for shift, variance in enumerate(self.variances, 1):
            self._backend.arrays.fill(variance, noise / 2**shift)

    def judge(self, luma: Array, mean: Array, test: tuple[float, float, float]) -> None:
        for shift, (residual, variance) in enumerate(
            zip(self.residuals, self.variances, strict=True)
        ):
            self._backend.levels.judge_level(
                luma, mean, variance, test, shift, residual, self.signs
            )
            luma, mean, test = residual, residual, (0.0, *test[1:])

    def learn(self, treatment: Array, rate: float, floor: float) -> None:
        for shift, (residual, variance) in enumerate(
            zip(self.residuals, self.variances, strict=True), 1
        ):
            self._backend.levels.learn_level(
                residual, treatment, shift, (rate, _DOUBT * rate), floor, variance
            )
