"""How the camera has moved since the frame before, as one homography. Lengths are in cells."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.corners import COLUMNS
from tracker_node.motion import registration
from tracker_node.motion.corner_flow import CornerFlow
from tracker_node.motion.homography import IDENTITY, reach, rescaled
from tracker_node.motion.registration import Fit
from tracker_node.motion.rest_vote import moves_the_view

_LEAST_AGREEMENT = 0.15  # the share of the corners that a fit must explain
_LEAST_MOVE = 0.2  # cells
_SIGNIFICANT = 2.0  # times the scatter; a homography fits a smaller move to noise alone
_CHECK_TIME = 0.2  # seconds
_REST_TIME = 1.0  # seconds without a move after which it is still, and for which a key frame lasts


class CameraState(str, Enum):
    STILL = "still"
    MOVING = "moving"
    LOST = "lost"


class CameraMove(NamedTuple):
    state: CameraState
    homography: Array = IDENTITY  # from the frame before, on indices
    agreement: float = 1.0  # the share of the corners that fit

    @property
    def on_boxes(self) -> Array:
        """The homography for coordinates in which a cell's index is its corner."""
        return rescaled(self.homography, 1.0, 0.5).astype(np.float32)


class CameraMotion:
    """While the camera is still, frames are compared with a key frame, so that a creep adds up."""

    def __init__(self, backend: Backend, grid: tuple[int, int], may_move: bool = True) -> None:
        self._grid, self._may_move, self._corners = grid, may_move, CornerFlow(backend, grid)

    def start(self, luma: Array, cell_size: int) -> None:
        self._corners.take(luma, cell_size)
        self._corners.advance()
        self.latest = CameraMove(CameraState.STILL)
        self._drift, self._waited = IDENTITY, 0.0  # since the key frame, or the last clear move
        self._unchecked = self._confirmed = 0.0  # and for how long checks have found it still

    @property
    def may_rest(self) -> bool:
        """Whether a frame can go unregistered: it has long stood, and was checked lately."""
        return self._confirmed > _REST_TIME and self._unchecked < _CHECK_TIME

    def rest(self, dt: float) -> CameraMove:
        self._waited, self._unchecked = self._waited + dt, self._unchecked + dt
        return self.latest

    def follow(self, luma: Array, cell_size: int) -> Array:
        """Where the corners of the last accepted frame are in this one."""
        if not self._may_move:
            return np.zeros((0, COLUMNS), np.float32)
        self._corners.take(luma, cell_size)
        return self._corners.follow(self.latest.homography)

    def register(self, corners: Array) -> Fit | None:
        guess = self.latest.homography
        fit = registration.register_corners(corners, guess, self._grid, _LEAST_AGREEMENT)
        if fit is None and self.latest.state is not CameraState.STILL:
            greys = self._corners.grey_before(), self._corners.grey_now()
            return registration.recover(*greys, corners[:, :2], guess)
        return fit

    def accept(self, fit: Fit | None, dt: float) -> CameraMove:
        """Judge the fit, and go on from its frame."""
        was_still = self.latest.state is CameraState.STILL
        self._waited, self._unchecked = self._waited + dt, 0.0
        if fit is None:
            # A bare view, such as the sky, has nothing to hold on to. It counts as still.
            lost = not was_still and self._waited < _REST_TIME
            self.latest = CameraMove(CameraState.LOST if lost else CameraState.STILL, IDENTITY, 0.0)
        elif self._sets_off(fit) if was_still else self._goes_on(fit):
            self.latest = CameraMove(CameraState.MOVING, fit.homography, fit.agreement)
        else:
            self.latest = CameraMove(CameraState.STILL, IDENTITY, fit.agreement)
        self._confirmed = self._confirmed + dt if self.latest.state is CameraState.STILL else 0.0
        if not (fit and was_still and self.latest.state is CameraState.STILL):
            self._corners.advance()
        elif self._waited > _REST_TIME or fit.agreement < 0.5:
            self._corners.advance()
            self._waited = 0.0
        return self.latest

    def _sets_off(self, fit: Fit) -> bool:
        least = max(_LEAST_MOVE, _SIGNIFICANT * fit.scatter)
        if fit.resting > fit.agreement / 2 or reach(fit.homography, self._grid) < least:
            return False
        greys = self._corners.grey_before(), self._corners.grey_now()
        self._drift, self._waited = IDENTITY, 0.0
        return moves_the_view(*greys, fit.homography)

    def _goes_on(self, fit: Fit) -> bool:
        if fit.resting > fit.agreement / 2 and reach(fit.homography, self._grid) > 1:
            return False  # it has been following the traffic
        self._drift = fit.homography @ self._drift
        if reach(self._drift, self._grid) > _LEAST_MOVE:
            self._drift, self._waited = IDENTITY, 0.0
        return self._waited < _REST_TIME
