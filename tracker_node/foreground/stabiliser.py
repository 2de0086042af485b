"""Holding the scene still under a moving camera.

Warping the background to each new frame would blur it away, and wavelet details cannot be resampled
at all. So the frame is warped onto a canvas that stays with the scene. The canvas follows a pan in
steps of whole cells, which lose nothing, and is resampled only after much roll or zoom.
"""

from enum import Enum

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.kernels import Array, Backend, Edges
from tracker_node.motion import registration
from tracker_node.motion.corner_flow import CornerFlow
from tracker_node.motion.homography import (
    IDENTITY,
    farthest_moves,
    inverse,
    mapped,
    pan_and_deformation,
    reach,
)
from tracker_node.motion.overlay import Overlay
from tracker_node.motion.registration import Fit
from tracker_node.motion.rest_vote import RestVote, share_at_rest
from tracker_node.motion.travel import Travel

_STIRRED = 0.35  # the share of corners that must have changed before motion is looked for
_FAINTLY_STIRRED = 0.1  # from which it is looked for now and then
_UPSET = 0.8  # and the share that makes a failed search a lost view
_UNCHANGED = 0.4  # the share of the view that shows it to be the same after all
_STIR_FLOOR = 2.0  # grey levels
_LEAST_MOVE = 0.2  # cells
_SIGNIFICANT = 2.0  # times the scatter; a homography fits a smaller move to noise alone
_SPREAD = 0.5  # the share of the frame's shorter side that the moving corners must span
_MOST_AT_REST = 0.4  # the share of the picture that may stay put when the camera sets off
_REST_TIME = 1.0  # seconds without a move, after which it is still again
_WARY_TIME = 5.0

_PAN_STEP = 4  # cells; even, so that the coarse level moves by whole cells too
_SLACK = 0.025  # the deformation, as a share of the frame, at which the canvas is resampled
_FOLLOWING = 0.15  # the share of the corners that must agree, once the camera is known to move
_SWAY = 0.05  # the share of the frame that a shaking camera may be off the canvas
_FEW_CORNERS = 25
_PROBE_EVERY = 0.15
_CORNER_LIFE = 10.0
RIM = 2  # cells that the transform's filters mix with what lies outside


class CameraState(str, Enum):
    STILL = "still"
    MOVING = "moving"
    LOST = "lost"


class Stabiliser:
    def __init__(self, backend: Backend, background: BackgroundModel, cell_size: int) -> None:
        self._backend, self._kernels, self._cell_size = backend, backend.canvas, cell_size
        self._background, self._grid = background, background.means[0].shape[1:]
        self._flow = CornerFlow(backend, self._grid)
        self._rest: Array = IDENTITY  # where the camera was when it last moved
        self._corners: Array = np.zeros((0, 2), np.float32)
        self._wary = 0.0  # seconds in which a view that will not register is taken to be moving
        self._probe_age, self._stirred = 0.0, np.zeros(1, np.float32)
        self.overlay, self._vote = Overlay(backend, self._grid), RestVote(self._flow)
        self.restart()

    def restart(self) -> None:
        if self.is_misled:  # so it took the scene for an overlay
            self.overlay.forget()
            self._wary = 0.0
        self._stir = 0.0
        self._vote.restart()
        self.state = CameraState.STILL
        self.to_frame = IDENTITY  # from the canvas, in indices of cells
        self.agreement = 1.0
        self.gain_step: float | None = None  # of the exposure, if the latest fit shows it
        self._travel = Travel(self._grid)
        self._last_move = IDENTITY
        self._rested, self._corners_age = 0.0, np.inf

    @property
    def travels(self) -> bool:
        """Whether the camera is going somewhere. One that only shakes keeps its background."""
        return self.state is CameraState.MOVING and self._travel.under_way

    @property
    def is_misled(self) -> bool:
        """Whether it has been following the traffic under a camera that stands still."""
        return self._vote.share > 0.5

    @property
    def roams(self) -> bool:
        """Whether the camera may be going somewhere, or was until a view would not register."""
        moving = self.state is not CameraState.STILL or self._wary > 0
        return moving and not self._travel.only_shakes

    def survey(self, luma: Array, objects: Array) -> None:
        """Ask how many of a still camera's corners differ from the background."""
        background, corners = self._background, self._corners
        mean, variance = background.means[0][0], background.variances[0][0]
        self._kernels.stirred_share(
            luma, mean, variance, background.exposure, _STIR_FLOOR, corners, objects, self._stirred
        )

    def is_stirred(self, luma: Array, objects: Array, dt: float) -> bool:
        """A cheap test, after the survey, of whether a still camera may have moved."""
        if self._renew_corners(dt):
            self.survey(luma, objects)
        if self._wary > 0:
            return True
        if len(self._corners) < _FEW_CORNERS and self._probe_age > _PROBE_EVERY:
            # A blank or blurred background cannot be stirred; see if the view has come back.
            self._probe_age = 0.0
            if len(registration.spread_corners(self._thumbnail(luma))) > 4 * _FEW_CORNERS:
                self._stir = 1.0
                return True
        self._probe_age += dt
        self._stir = float(self._stirred[0])
        # A camera that creeps has its first differences learnt as noise, so look now and then.
        if self._stir > _FAINTLY_STIRRED and self._probe_age > _PROBE_EVERY:
            self._probe_age = 0.0
            return True
        return self._stir > _STIRRED

    def follow(self, luma: Array, objects: Array, dt: float) -> None:
        """Find `to_frame` for a frame's full luma plane."""
        self._flow.take(luma, 1.0, self._cell_size)
        was_still, fit = self.state is CameraState.STILL, self._register(objects, dt)
        self.agreement, self.gain_step = (fit.agreement, fit.gain) if fit else (0.0, None)
        # A fit to bare ground may show no motion by chance, so it takes several to be sure.
        self._wary -= dt * (_WARY_TIME / _REST_TIME if fit else 1.0)
        if fit is None:
            # Before its noise is known, a bare and noisy view would seem upset too.
            upset = self._stir > _UPSET and self._background.age > 0
            # A lorry that passes close by may hide every corner, but leaves the rest as it was.
            upset &= self._background.agreement < _UNCHANGED
            if not was_still or upset or self._wary > 0:
                self.state, self._last_move = CameraState.LOST, IDENTITY
            if was_still:
                self._flow.take(self._background.means[0][0], self._background.gain, 1)
                self._flow.advance()
            return
        move = fit.homography
        if was_still and not self._shows_motion(fit):
            return
        if self.state is CameraState.MOVING:
            self.overlay.observe(*self._flow.planes, move, dt)
            self._vote.observe(fit, self._travel.under_way, dt)
        self._last_move = move if self.state is CameraState.MOVING else IDENTITY
        self.state, self.to_frame = CameraState.MOVING, move @ self.to_frame
        self._flow.advance()
        self._travel.observe(move, dt)
        self._wary = _WARY_TIME
        if (
            self._rested == 0
            or reach(self.to_frame @ inverse(self._rest), self._grid) > _LEAST_MOVE
        ):
            self._rest, self._rested = self.to_frame, 0.0
        self._rested += dt

    def reanchor(self) -> Array | None:
        """Move the canvas after the camera if it is time to. Returns that move."""
        pan, deformation = pan_and_deformation(self.to_frame, self._grid)
        deformed = deformation > _SLACK * max(self._grid)
        if self._rested > _REST_TIME or deformed:
            move = self.to_frame
            if self._rested > _REST_TIME:
                self.state, self._travel, self._wary = CameraState.STILL, Travel(self._grid), 0.0
        elif max(map(abs, pan)) >= (_PAN_STEP if self.travels else _SWAY * max(self._grid)):
            move = IDENTITY.copy()
            move[:2, 2] = [2 * round(each / 2) for each in pan]
        else:
            return None
        self.to_frame = IDENTITY if move is self.to_frame else self.to_frame @ inverse(move)
        self._rested, self._corners_age = 0.0, np.inf
        return move

    def view(self) -> Edges:
        """The box on the canvas inside which an object is seen whole."""
        height, width = self._grid
        if self.state is CameraState.STILL:
            return 0.0, 0.0, float(width), float(height)
        x, y = (each + RIM for each in farthest_moves(self.to_frame, self._grid))
        return x, y, width - x, height - y

    def _shows_motion(self, fit: Fit) -> bool:
        least = max(_LEAST_MOVE, _SIGNIFICANT * fit.scatter)
        if fit.resting > fit.agreement / 2 or reach(fit.homography, self._grid) < least:
            return False
        # On a bare background the only corners are an object's, and their motion is its own.
        if np.ptp(fit.points[fit.inliers], axis=0).max() < _SPREAD * min(self._grid):
            return False
        now = self._flow.grey_now()
        return share_at_rest(self._reference(), now, fit.homography) < _MOST_AT_REST

    def _register(self, objects: Array, dt: float) -> Fit | None:
        still, fit = self.state is CameraState.STILL, None
        if still or not self._travel.under_way:
            self._renew_corners(0.0 if still else dt)  # `is_stirred` has aged them
            fit = self._register_to_background(objects)
        if fit is None and not still:
            return self._register_to_previous(objects)
        if fit is None and self._wary > 0:
            now = self._flow.grey_now()
            return registration.recover(self._reference(), now, self._corners, IDENTITY)
        return fit

    def _register_to_background(self, objects: Array) -> Fit | None:
        """Errors do not add up this way. Like the other fit, it starts from the frame before."""
        with self._backend.deferring():
            reference, now = self._reference(), self._flow.grey_now()
        self._backend.collect()
        points = registration.outside(self._corners, objects)
        fit = registration.register(reference, now, points, self.to_frame, rough=True)
        return fit and fit._replace(homography=fit.homography @ inverse(self.to_frame))

    def _register_to_previous(self, objects: Array) -> Fit | None:
        flow, guess = self._flow, self._last_move
        boxes = mapped(self.to_frame, objects.reshape(-1, 2)).reshape(-1, 4)
        corners = self.overlay.outside(flow.follow(guess))
        free = registration.outside(corners, boxes)
        # Tracks that cover most of the view are likelier to be wrong than it is to be all objects.
        free = free if 2 * len(free) > len(corners) else corners
        fit = registration.register_corners(free, guess, self._grid, _FOLLOWING)
        return fit or registration.recover(
            flow.grey_before(), flow.grey_now(), corners[:, :2], guess
        )

    def _reference(self) -> Array:
        return self._thumbnail(self._background.means[0][0], self._background.gain)

    def _thumbnail(self, plane: Array, gain: float = 1.0) -> Array:
        """On the host, where corners are found and followed."""
        small = np.empty(self._grid, np.uint8)
        self._kernels.thumbnail(plane, gain, 1, small)
        return small

    def _renew_corners(self, dt: float) -> bool:
        self._corners_age += dt
        if due := self._corners_age > _CORNER_LIFE:
            self._corners = self.overlay.outside(registration.spread_corners(self._reference()))
            self._corners_age = 0.0
        return due
