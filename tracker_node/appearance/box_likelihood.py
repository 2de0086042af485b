"""The likelihood of a box, given a map of the foreground.

A count of foreground cells (Mahmoud 2018, eq. 4.6) always prefers a larger box, and draws two
tracks onto one object. So background inside the box is charged for, and a cell counts only by the
share of it that this object can claim against its neighbours.
"""

from typing import NamedTuple

import numpy as np

from tracker_node.filters.particle_bank import Estimates, ParticleBank
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.likelihood import PATCH

_SHARPNESS = 15.0  # the log-likelihood of a box that is all the object's own
_BACKGROUND_CHARGE = 0.45
_RIVAL_WEIGHT = 5.9
_UNKNOWN_DENSITY = 0.005
_HISTOGRAM_FLOOR = 0.005

_WINDOW_MARGIN = 0.15


class Claims(NamedTuple):
    """What the cells are shared out by. Arrays after the first have one row an object."""

    colour_bins: Array
    histograms: Array
    presence: Array  # how firmly an object claims the cells that it covers, 0 to 1
    trust: Array  # the power of its likelihood, 0 to 1


class BoxLikelihood:
    def __init__(self, backend: Backend, capacity: int) -> None:
        self._kernels = backend.likelihood
        self._boxes, self._windows = (backend.zeros((capacity, 4)) for _ in range(2))
        self._shares = backend.zeros((capacity, PATCH, PATCH))

    def focus(self, claims: Claims, estimates: Estimates) -> None:
        """Lay a window around each estimate, and share out the foreground in it."""
        self._trust = claims.trust
        self._kernels.share_foreground(
            claims.colour_bins,
            estimates.means,
            estimates.covariances,
            _WINDOW_MARGIN,
            claims.histograms,
            claims.presence,
            (_RIVAL_WEIGHT, _UNKNOWN_DENSITY, _HISTOGRAM_FLOOR),
            self._boxes,
            self._windows,
            self._shares,
        )

    def weigh(self, bank: ParticleBank, rows: Array, layer: Array, power: float) -> Array:
        """Multiply the weights by the likelihood on one mask, raised to `power`.

        Returns (objects, 2): how much of each box in focus is foreground, and is the object's own.
        """
        support = np.empty((len(rows), 2), np.float32)
        self._kernels.weigh_boxes(
            bank.states,
            bank.log_weights,
            rows,
            layer,
            self._boxes,
            self._windows,
            self._shares,
            _BACKGROUND_CHARGE,
            self._trust * np.float32(_SHARPNESS * power),
            support,
        )
        return support
