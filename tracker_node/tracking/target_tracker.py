"""The tracker of one chosen target."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import cv2
import numpy as np

from tracker_node.kernels import Array, DeviceError
from tracker_node.kernels.arithmetic.particles import ANGLE, POSE_SIZE, STATE_SIZE
from tracker_node.tracking.runtime.backend_choice import BackendChoice
from tracker_node.tracking.runtime.clock import FrameClock
from tracker_node.tracking.runtime.frames import FrameConditioner, check_image
from tracker_node.tracking.runtime.warm_up import warm_up_scout
from tracker_node.tracking.target.pursuit import Pursuit
from tracker_node.tracking.target.scout import Scout
from tracker_node.tracking.target_settings import TargetTrackerSettings
from tracker_node.tracking.track import Track, TrackState

_SMALLEST_SIDE = 2.0


class TargetTracker:
    """Holds one target, moving or not, whatever the camera does."""

    _conditioner: FrameConditioner

    def __init__(
        self, settings: TargetTrackerSettings | None = None, *, backend: BackendChoice | None = None
    ) -> None:
        """With another tracker's `backend`, the two share one stream and must not run at once."""
        self._settings = settings or TargetTrackerSettings()
        if backend:
            backend.admit(self._settings)
        self._backend, self._clock = backend or BackendChoice(self._settings), FrameClock()
        self._pursuit: Pursuit | None = None
        warm_up_scout(self._settings)

    @classmethod
    def from_method(cls, method: str, **settings: Any) -> "TargetTracker":
        """A tracker by the method's name, with any other settings as keywords."""
        settings["method"] = method
        return cls(TargetTrackerSettings(**settings))

    @property
    def settings(self) -> TargetTrackerSettings:
        return self._settings

    @property
    def backend(self) -> BackendChoice:
        return self._backend

    def start(self, image: Array, box: Sequence[float], stamp: float) -> Track:
        """Choose the target by its box: x, y, width, height. Any earlier target is forgotten."""
        image = check_image(image)
        x, y, width, height = check_box(box, image.shape)
        self._clock.tick(stamp)
        self._conditioner = FrameConditioner(image)
        state = np.zeros(POSE_SIZE, np.float32)
        state[:4] = x + width / 2, y + height / 2, width, height
        first = self._conditioner(image)
        self._shape, self._scout = first.shape, Scout(self._settings.seed)
        self._backend.fit(self._settings, first.shape)
        try:
            self._pursuit = Pursuit(self._backend.kernels, self._settings, first, state)
        except DeviceError as error:
            self._backend.fall_back(error)
            self._pursuit = Pursuit(self._backend.kernels, self._settings, first, state)
        return self._report(self._pursuit, (1.0, 1.0))

    def update(self, image: Array, stamp: float, *, movers: Sequence[Track] | None = None) -> Track:
        """Take the next frame and its time in seconds. The track's state says if it is lost.

        `movers` are a `MultiTracker`'s tracks in the same frame. Without them, `auto` looks for
        what moves by itself when it needs to.
        """
        if self._pursuit is None:
            raise RuntimeError("no target is chosen: call start(image, box, stamp) first")
        image = check_image(image)
        self._clock.tick(stamp)
        if not self._conditioner.fits(image):
            self._conditioner = FrameConditioner(image)
        frame, dt = self._as_at_start(self._conditioner(image)), self._clock.interval
        scale = image.shape[1] / self._shape[1], image.shape[0] / self._shape[0]
        own = self._scout.look(frame, movers is None and self._pursuit.wants_movers, dt)
        moving = own if movers is None else [_shrunk(each, scale) for each in movers]
        try:
            if self._pursuit.backend is self._backend.kernels:
                self._pursuit.step(frame, dt, moving)
        except DeviceError as error:
            self._backend.fall_back(error)
        if self._pursuit.backend is not self._backend.kernels:
            self._pursuit = self._pursuit.successor(self._backend.kernels, frame, dt)
        return self._report(self._pursuit, scale)

    def _as_at_start(self, frame: Array) -> Array:
        """A camera that changes its mode shows the same view, so the model still fits."""
        if frame.shape[2] != self._shape[2]:
            frame = cv2.cvtColor(
                frame, cv2.COLOR_GRAY2BGR if frame.shape[2] == 1 else cv2.COLOR_BGR2GRAY
            )
        if frame.shape[:2] != self._shape[:2]:
            frame = cv2.resize(frame, self._shape[1::-1], interpolation=cv2.INTER_AREA)
        return np.atleast_3d(frame)

    def _report(self, pursuit: Pursuit, scale: tuple[float, float]) -> Track:
        sighting, hidden, scales = pursuit.sighting, pursuit.hidden_for, np.tile(scale, 3)
        x, y, width, height = (pursuit.state[:4] * scales[:4]).tolist()
        velocity_x, velocity_y = (pursuit.velocity * scale).tolist()
        covariance = pursuit.posterior.covariance[:STATE_SIZE, :STATE_SIZE].astype(float)
        # Doubt about a hidden target grows by its own size each second.
        covariance[[0, 1], [0, 1]] += width * height * hidden**2
        unseen = TrackState.LOST if hidden > self._settings.coast_time else TrackState.COASTING
        return Track(
            id=1,
            state=unseen if hidden or pursuit.in_doubt else TrackState.TRACKED,
            box=(x - width / 2, y - height / 2, width, height),
            velocity=(velocity_x, velocity_y),
            covariance=tuple(map(tuple, (covariance * np.outer(scales, scales)).tolist())),
            confidence=pursuit.confidence,
            age=sighting.time,
            effective_particles=float(pursuit.posterior.effective),
            rotation=math.remainder(sighting.state[ANGLE], math.tau),
            followed=True,
        )


def _shrunk(track: Track, scale: tuple[float, float]) -> Track:
    x, y, width, height = track.box
    box = x / scale[0], y / scale[1], width / scale[0], height / scale[1]
    return track if scale == (1, 1) else replace(track, box=box)


def check_box(box: Sequence[float], shape: tuple[int, ...]) -> tuple[float, float, float, float]:
    """The part of a box that is in the image, or an error that says why there is none."""
    try:
        x, y, width, height = map(float, box)
    except (TypeError, ValueError):
        raise ValueError(f"a box is four numbers (x, y, width, height), not {box!r}") from None
    named = f"the box ({x:g}, {y:g}, {width:g}, {height:g})"
    if not all(map(math.isfinite, (x, y, width, height))):
        raise ValueError(f"{named} is not finite")
    if min(width, height) < _SMALLEST_SIDE:
        raise ValueError(f"{named} is empty: each side needs at least {_SMALLEST_SIDE:g} pixels")
    left, top = max(x, 0.0), max(y, 0.0)
    right, bottom = min(x + width, shape[1]), min(y + height, shape[0])
    if min(right - left, bottom - top) < _SMALLEST_SIDE:
        raise ValueError(f"{named} is outside the {shape[1]}x{shape[0]} image")
    return left, top, right - left, bottom - top
