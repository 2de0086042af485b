"""Holding the scene still under a moving camera.

Warping the background to each new frame would blur it away, and wavelet details cannot be resampled
at all. So the frame is warped onto a canvas that stays with the scene. The canvas follows a pan in
steps of whole cells, which lose nothing, and is resampled only after much roll or zoom.
"""

from enum import Enum

import cv2
import numpy as np

from tracker_node.foreground import registration
from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.parallax import Parallax
from tracker_node.kernels import Array, tables

_IDENTITY = np.eye(3)
_STIRRED = 0.35  # the share of corners that must have changed before motion is looked for
_UPSET = 0.8  # and the share that makes a failed search a lost view
_STIR_FLOOR = 2.0  # grey levels
_LEAST_MOVE = 0.2  # cells
_SIGNIFICANT = 2.0  # times the scatter; a homography fits a smaller move to noise alone
_REST_TIME = 1.0
_WARY_TIME = 5.0
_PAN_STEP = 4  # cells; even, so that the coarse level moves by whole cells too
_SLACK = 0.025  # the deformation, as a share of the frame, at which the canvas is resampled
_FEW_CORNERS = 25
_PROBE_EVERY = 0.15
_CORNER_LIFE = 10.0
_RIM = 2  # cells that the transform's filters mix with what lies outside


class CameraState(str, Enum):
    STILL = "still"
    MOVING = "moving"
    LOST = "lost"


class Stabiliser:
    def __init__(self, background: BackgroundModel) -> None:
        self._background, self._grid = background, background.means[0].shape[1:]
        self._previous: Array = np.zeros(self._grid, np.uint8)
        self._rest: Array = _IDENTITY  # where the camera was when it last moved
        self._corners: Array = np.zeros((0, 2), np.float32)
        self._wary = 0.0  # seconds in which a view that will not register is taken to be moving
        self._stir = self._probe_age = 0.0
        self.restart()

    def restart(self) -> None:
        self._stir = 0.0
        self.state = CameraState.STILL
        self.to_frame = _IDENTITY  # from the canvas, in indices of cells
        self.agreement = 1.0
        self.parallax = Parallax(self._grid)
        self.known = np.ones(self._grid, np.uint8)  # where the canvas has a background
        self._last_move = _IDENTITY
        self._rested, self._corners_age = 0.0, np.inf

    def is_stirred(self, luma: Array, objects: Array, dt: float) -> bool:
        """A cheap test, on the canvas, of whether a still camera may have moved."""
        self._renew_corners(dt)
        if self._wary > 0:
            return True
        if len(self._corners) < _FEW_CORNERS and self._probe_age > _PROBE_EVERY:
            # A blank or blurred background cannot be stirred; see if the view has come back.
            self._probe_age = 0.0
            if len(registration.spread_corners(cv2.convertScaleAbs(luma))) > 4 * _FEW_CORNERS:
                self._stir = 1.0
                return True
        self._probe_age += dt
        mean, variance = self._background.means[0][0], self._background.variances[0][0]
        self._stir = tables.stirred_share(
            luma, mean, variance, self._background.gain, _STIR_FLOOR, self._corners, objects
        )
        return self._stir > _STIRRED

    def follow(self, luma: Array, objects: Array, dt: float) -> None:
        """Find `to_frame` for a frame's full luma plane."""
        small = cv2.convertScaleAbs(
            cv2.resize(luma, self._grid[::-1], interpolation=cv2.INTER_AREA)
        )
        was_still = self.state is CameraState.STILL
        if was_still:
            fit = registration.register(
                self._reference(), small, registration.outside(self._corners, objects), _IDENTITY
            )
        else:
            points = registration.spread_corners(self._previous)
            corners = registration.mapped(self.to_frame, objects.reshape(-1, 2)).reshape(-1, 4)
            points = registration.outside(points, corners)
            fit = registration.register(self._previous, small, points, self._last_move)
        self.agreement = fit.agreement if fit else 0.0
        self._wary = self._wary - dt if fit is None else 0.0
        if fit is None:
            # Before its noise is known, a bare and noisy view would seem upset too.
            upset = self._stir > _UPSET and self._background.age > 0
            if not was_still or upset or self._wary > 0:
                self.state, self._last_move = CameraState.LOST, _IDENTITY
            if was_still:
                self._previous = self._reference()
            return
        move = fit.homography
        least = max(_LEAST_MOVE, _SIGNIFICANT * fit.scatter)
        if was_still and (fit.resting > fit.agreement / 2 or self._reach(move) < least):
            return
        self._last_move = move if self.state is CameraState.MOVING else _IDENTITY
        self.state, self.to_frame, self._previous = CameraState.MOVING, move @ self.to_frame, small
        self.parallax.observe(fit, dt)
        self._wary = _WARY_TIME
        if (
            self._rested == 0
            or self._reach(self.to_frame @ np.linalg.inv(self._rest)) > _LEAST_MOVE
        ):
            self._rest, self._rested = self.to_frame, 0.0
        self._rested += dt

    def reanchor(self) -> Array | None:
        """Move the canvas after the camera if it is time to. Returns that move."""
        moves = registration.corner_moves(self.to_frame, self._grid)
        pan = moves.mean(axis=0)
        if self._rested > _REST_TIME or np.abs(moves - pan).max() > _SLACK * max(self._grid):
            move = self.to_frame
            self.state = CameraState.STILL if self._rested > _REST_TIME else self.state
        elif np.abs(pan).max() >= _PAN_STEP:
            move = _IDENTITY.copy()
            move[:2, 2] = 2 * np.round(pan / 2)
        else:
            return None
        self.to_frame = _IDENTITY if move is self.to_frame else self.to_frame @ np.linalg.inv(move)
        self.known = warp(self.known, move, cv2.INTER_NEAREST, cv2.BORDER_CONSTANT)
        self._rested, self._corners_age = 0.0, np.inf
        return move

    def seen(self) -> Array:
        """The cells of the canvas that this frame shows."""
        height, width = self._grid
        inner = (
            np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
            * (width - 1 - 2 * _RIM, height - 1 - 2 * _RIM)
            + _RIM
        )
        corners = registration.mapped(np.linalg.inv(self.to_frame), inner)
        return cv2.fillConvexPoly(
            np.zeros(self._grid, np.uint8), corners.round().astype(np.int32), (1,)
        )

    def view(self) -> list[float]:
        """The box on the canvas inside which an object is seen whole."""
        height, width = self._grid
        if self.state is CameraState.STILL:
            return [0, 0, width, height]
        moves = np.abs(registration.corner_moves(self.to_frame, self._grid)).max(axis=0) + _RIM
        return [*moves.tolist(), width - moves[0], height - moves[1]]

    def _reference(self) -> Array:
        return cv2.convertScaleAbs(self._background.means[0][0], alpha=self._background.gain)

    def _renew_corners(self, dt: float) -> None:
        self._corners_age += dt
        if self._corners_age > _CORNER_LIFE:
            self._corners, self._corners_age = registration.spread_corners(self._reference()), 0.0

    def _reach(self, homography: Array) -> float:
        return float(np.abs(registration.corner_moves(homography, self._grid)).mean())


def is_whole_shift(move: Array) -> bool:
    return bool((move[:, :2] == _IDENTITY[:, :2]).all())


def warp(plane: Array, move: Array, flags: int, border: int = cv2.BORDER_REPLICATE) -> Array:
    """The plane with each point p taken to move(p)."""
    if not is_whole_shift(move) or (move[:2, 2] % 1).any():
        return cv2.warpPerspective(plane, move, plane.shape[::-1], flags=flags, borderMode=border)
    height, width = plane.shape
    x, y = np.clip(
        move[:2, 2].astype(int), (1 - width, 1 - height), (width - 1, height - 1)
    ).tolist()
    kept = plane[max(-y, 0) : height - max(y, 0), max(-x, 0) : width - max(x, 0)]
    return cv2.copyMakeBorder(kept, max(y, 0), max(-y, 0), max(x, 0), max(-x, 0), border)
