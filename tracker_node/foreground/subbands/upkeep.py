"""Which cells the background learns, holds or replaces."""

import numpy as np

from tracker_node.foreground.subbands.background import BackgroundModel
from tracker_node.foreground.subbands.regions import Regions
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.upkeep import TRUST

_GHOST_AFTER = 0.2  # seconds at rest before foreground is tested for being a ghost
# The ghost test's margins, as shares of a region's contrast.
_NEW_MARGIN = 0.05
_PROVEN_MARGIN = 0.7
_MOVING_MARGIN = 0.36
# Seconds for which a cell's background must have held.
_BELIEVED = 0.9  # before resting foreground on it counts
_PROVEN = 2.0  # before the ghost test is at its strictest
# An untracked change becomes background after this long at rest, or this much past its trust.
_ABSORB_AFTER = 3.0
_LEAD = 0.6


class BackgroundUpkeep:
    """Holds the background under tracks, and mends it where it is wrong.

    A ghost is the hole that an object leaves in a background that had learnt it. Like a stopped
    object it is foreground at rest, but its outline is in the background and not in the frame.
    """

    def __init__(self, backend: Backend, background: BackgroundModel, luma: Array) -> None:
        self._backend, self._background, self._luma = backend, background, luma
        self.memory = backend.zeros((3, *luma.shape))  # it lasts, and so moves with the canvas
        self._unmended = backend.zeros(luma.shape, np.uint8)
        self._treatment = backend.zeros(luma.shape, np.uint8)
        self.still = backend.zeros(luma.shape, np.uint8)
        self._regions = Regions(backend, luma.shape)

    def distrust(self) -> None:
        """Treat the whole background as new."""
        self._backend.arrays.fill(self.memory[TRUST], 0.0)

    def watch(self, foreground: Array, dt: float) -> None:
        """Mark as `still` the foreground that is at rest, and drop it where it is unproven."""
        background = self._background
        self._backend.upkeep.watch_rest(
            self._luma,
            background.means[0][0],
            background.variances[0][0],
            (background.gain_step, *background.test[1:]),
            (dt, _GHOST_AFTER, _BELIEVED),
            self.memory,
            foreground,
            self._unmended,
            self.still,
        )
        self._regions.find(self.still)  # which `learn` tests for being ghosts

    def learn(self, changed: Array, held: Array, dt: float, still: bool) -> None:
        """Update the background, except in the `held` boxes of whole cells."""
        self._backend.upkeep.plan_learning(
            changed, (_ABSORB_AFTER, _LEAD), held, dt, self.memory, self._treatment
        )
        self._regions.join()
        if self._regions.count:
            self._replace_ghosts(faint=self._background.test[2])
        self._background.learn(self._treatment, dt, still)

    def _replace_ghosts(self, faint: float) -> None:
        """Have the resting regions replaced whose outline is sharper in the background."""
        runs, count = self._regions.runs, self._regions.count
        planes = self._unmended, self.still, self._luma, self._background.means[0][0]
        margins = _NEW_MARGIN, _PROVEN_MARGIN, _PROVEN, _MOVING_MARGIN
        self._backend.upkeep.replace_ghosts(
            runs, count, *planes, self.memory[TRUST], margins, faint, self._treatment
        )
