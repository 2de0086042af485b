"""Which cells the background learns, holds or replaces."""

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.evidence import Evidence
from tracker_node.foreground.regions import Regions
from tracker_node.kernels import Array, Backend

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
        self._stillness = backend.zeros((2, *luma.shape))
        self._unmended = backend.zeros(luma.shape, np.uint8)
        self._trust = backend.zeros(luma.shape)
        self._treatment = backend.zeros(luma.shape, np.uint8)
        self.still = backend.zeros(luma.shape, np.uint8)
        self._regions = Regions(backend, luma.shape)

    @property
    def memories(self) -> list[Array]:
        """The planes that last from frame to frame, and so must move with the canvas."""
        return [*self._stillness, self._trust]

    def distrust(self) -> None:
        """Treat the whole background as new."""
        self._trust[...] = 0

    def watch(self, evidence: Evidence, dt: float) -> None:
        """Mark as `still` the foreground that is at rest, and drop it where it is unproven."""
        kernels, background = self._backend.background, self._background
        variance = background.variances[0][0]
        test = background.gain_step, *background.test[1:]
        kernels.time_stillness(self._luma, variance, test, dt, self._stillness)
        kernels.mark_still(
            evidence.foreground,
            self._luma,
            background.means[0][0],
            self._stillness[1],
            _GHOST_AFTER,
            self.still,
        )

        self._unmended[...] = evidence.foreground
        kernels.drop_unproven(
            self._unmended, self.still, self._trust, _BELIEVED, evidence.foreground
        )

    def learn(self, evidence: Evidence, held: Array, dt: float, memory: float) -> None:
        """Update the background, except in the `held` boxes of whole cells."""
        self._backend.background.plan_learning(
            evidence.changed,
            self._stillness[1],
            (_ABSORB_AFTER, _LEAD),
            held,
            dt,
            self._trust,
            self._treatment,
        )
        self._regions.label(self.still)
        self._backend.regions.replace_ghosts(
            self._regions.runs,
            self._regions.count,
            self._unmended,
            self.still,
            self._luma,
            self._background.means[0][0],
            self._trust,
            (_NEW_MARGIN, _PROVEN_MARGIN, _PROVEN, _MOVING_MARGIN),
            0.0 if evidence.uses_colour else self._background.test[2],
            self._treatment,
        )
        self._background.learn(self._treatment, dt, memory)
