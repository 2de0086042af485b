"""What motion says of each block, to correct a moving camera's mask of change."""

import math

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.motion.field import Motion

_ADRIFT = 0.003  # frame sizes a second at which the scene slides off its background


class Guide:
    def __init__(self, backend: Backend, blocks: tuple[int, int]) -> None:
        self._backend, self._adrift = backend, _ADRIFT * BLOCK * math.sqrt(math.prod(blocks))
        # Whether the blocks around each one's upper left corner move.
        self.moves = backend.zeros(blocks, np.uint8)
        # The contrast past which a change is stale: a ghost, or parallax.
        self.ceilings = backend.zeros(blocks, np.uint8)
        # Whether it lies well inside something that moves, and whether that is large too.
        self._solids = backend.zeros((2, *blocks), np.uint8)
        self.solid, self.solid_and_large = self._solids

    def follow(self, motion: Motion, paths: Array, large: Array, spared: Array) -> None:
        """`spared` marks the blocks where an object may have stopped."""
        kernels = self._backend.guiding
        kernels.find_ceilings(
            motion.moving, motion.scene, paths, large, spared, self._adrift, self.ceilings
        )
        kernels.find_movers(motion.independent, large, self.moves, self._solids)
