"""The one loop, for an unbroken run of frames of one size. Lengths are in cells."""

from collections.abc import Iterator

import numpy as np

from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.background import BackgroundTuning
from tracker_node.foreground.detector import DetectorTuning, ForegroundDetector
from tracker_node.foreground.expected import Expected
from tracker_node.foreground.stabiliser import CameraState
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.multi import growth, track_updates
from tracker_node.tracking.multi.detections import Detections
from tracker_node.tracking.multi.detector_sensor import DetectorSensor
from tracker_node.tracking.multi.expectation import expect
from tracker_node.tracking.multi.life import TrackLife
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.multi.motion_sensor import MotionSensor
from tracker_node.tracking.multi.roi import read_roi
from tracker_node.tracking.multi.sensor import Sensor
from tracker_node.tracking.multi.view import View, carry_tracks, continuous
from tracker_node.tracking.settings import MultiTrackerSettings


class Scene:
    def __init__(
        self,
        backend: Backend,
        settings: MultiTrackerSettings,
        first: Array,
        factor: int,
        ids: Iterator[int],
    ) -> None:
        """Frames are 8-bit (rows, columns, 1 or 3), and are shrunk by `factor`."""
        method = METHODS[settings.method]
        tuning = DetectorTuning(
            wavelet=settings.wavelet or method.wavelet,
            subbands=settings.subbands,
            background=_background_tuning(settings),
            follows_camera=settings.camera_motion,
        )
        self.backend = backend
        self.detector = ForegroundDetector(backend, first.shape, factor, method.detector, tuning)
        if settings.roi_mask:
            self.detector.evidence.watch_only(read_roi(settings.roi_mask, self.detector.grid))
        self.fusion = method.fusion(backend, settings)
        self.view = View(self.detector.stabiliser)
        self.life = TrackLife(settings, self.detector.grid, self.view, ids)
        self._motion = MotionSensor(self.detector, self.life)
        self._detections = DetectorSensor(self.detector, self.life, self.view)
        self.guided = False  # whether a detector is at work
        self.scale = float(factor * self.detector.transform.cell_size)  # pixels to a cell
        self._held, _ = self.life.held_boxes(0.0)
        self.now = 0.0
        self.measurements: Array = np.empty((0, 4), np.float32)  # the latest frame's boxes
        self.detector.start(first)

    def succeed(self, former: "Scene") -> None:
        """Take over from a scene whose images are lost. Its objects get their ids back."""
        self.now = former.now
        self.life.remember(former.life)

    def retune(self, settings: MultiTrackerSettings) -> None:
        self.life.retune(settings)
        self.detector.background.tuning = _background_tuning(settings)

    def step(self, frame: Array, dt: float, detections: Detections | None) -> None:
        self.now = now = self.now + dt
        life, fusion = self.life, self.fusion
        self.guided = self._detections.listen(frame, detections, now)
        sensor = self._detections if self.guided else self._motion

        self.detector.register(frame, self._held, dt)
        self._keep_up_with_canvas()
        self.detector.detect(self._expected(now, dt), dt)
        live, slots = life.live, life.live["slot"].copy()
        # Asked for now, so that it comes back from a GPU with the measurements.
        predicted = self._predict(sensor, slots, dt) if len(live) else None
        self.measurements = sensor.measure(now)
        if predicted:
            self._filter(sensor, slots, predicted, dt)
            life.retire(now)
            if not self.guided:
                fusion.begin(life.merge_duplicates(now))
        fusion.begin(sensor.give_birth(now))
        life.confirm(now)
        self._held, sure = life.held_boxes(now)
        self.detector.learn(self._held, sure, dt)
        self.backend.submit()

    def _predict(self, sensor: Sensor, slots: Array, dt: float) -> Estimates:
        live = self.life.live
        zooms, noise = growth.predict(live, dt), sensor.motion_noise(live, self.now, dt)
        return self.fusion.predict(slots, dt, zooms, noise)

    def _filter(self, sensor: Sensor, slots: Array, predicted: Estimates, dt: float) -> None:
        """Carry the live tracks into this frame: associate, correct, weigh."""
        fusion, live, now = self.fusion, self.life.live, self.now
        self.backend.collect()
        restarts = sensor.associate(live, predicted, now, dt)
        if len(restarts.rows):
            predicted = fusion.restart(slots, predicted, restarts)
        layers, observation = self.detector.evidence.layers, sensor.observation(live, predicted)
        estimates, support = fusion.correct(slots, predicted, layers, observation)
        track_updates.take_estimates(live, *estimates, self.view.inside, now)
        sensor.weigh(live, support, now, dt)
        if self.detector.flow.is_adrift:
            growth.correct(live, predicted.means, now, dt)

    def _expected(self, now: float, dt: float) -> Expected | None:
        """None where change is evidence enough, or a detector finds the objects."""
        stabiliser = self.detector.stabiliser
        if self.guided or not stabiliser.roams:
            return None
        # If the camera's motion is not known, an object is likeliest where it was in the picture.
        ahead = 0.0 if stabiliser.state is CameraState.LOST else dt
        return expect(self.life.live, self.life.are_likely(now), ahead)

    def _keep_up_with_canvas(self) -> None:
        self.view.refresh()
        if self.detector.canvas_move is not None:
            move = continuous(self.detector.canvas_move)
            self.fusion.bank.carry(self.fusion.rows(self.life.live["slot"].copy()), move)
            for rows in self.life.live, self.life.lost:
                carry_tracks(rows, move)


def _background_tuning(settings: MultiTrackerSettings) -> BackgroundTuning:
    return BackgroundTuning(settings.threshold, settings.min_contrast, settings.background_time)
