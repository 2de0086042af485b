"""The detector of `detector_model`: when it runs, and on what."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from tracker_node.detection.crops import choose_windows, with_crop
from tracker_node.detection.model import Model
from tracker_node.kernels import Array
from tracker_node.motion.box_flow import LONGEST_DELAY
from tracker_node.tracking.declared import SettingsError
from tracker_node.tracking.multi.detections import NO_DETECTIONS, Detections, class_names
from tracker_node.tracking.settings import MultiTrackerSettings

_log = logging.getLogger("tracker_node")
_NICENESS = 10
_PROMPT = 1.0  # seconds; a live answer gets no crop that would make it later than this


class BuiltInDetector:
    """On a recording the tracker waits for each answer, so that a run repeats. With a `live`
    camera it never waits: the network runs on a thread of its own, at a lower priority."""

    def __init__(self, settings: MultiTrackerSettings, live: bool) -> None:
        self._live, self._path = live, Path(settings.detector_model).expanduser()
        self._worker = ThreadPoolExecutor(1, "detector", _yield_to_tracking if live else None)
        threads = settings.threads or max(len(os.sched_getaffinity(0)) // (1 + live), 1)
        try:
            # Made there, so that onnxruntime's own threads inherit the priority.
            loading = self._worker.submit(Model, self._path, threads, settings.backend != "cpu")
            self.model = loading.result()
        except ValueError as error:
            raise SettingsError(f"detector_model cannot be '{self._path}': {error}") from None
        self.trouble = ""  # in words, while it gives no usable answer
        self._running: Future[Detections] | None = None
        self.restart()

    def check_classes(self, wanted: str) -> None:
        known = dict.fromkeys(name.casefold() for name in self.model.names.values())
        if known and (unknown := sorted(class_names(wanted) - set(known))):
            raise SettingsError(
                f"detector_classes cannot be '{wanted}': {self._path.name} has no class "
                f"'{unknown[0]}'. It has {', '.join(known)}"
            )

    def restart(self) -> None:
        """An answer that is on its way is to a frame that no longer counts."""
        self._age, self._until_due, self._is_first = math.inf, 0.0, True

    def answer(
        self, frame: Array, dt: float, movers: Callable[[], Array], settings: MultiTrackerSettings
    ) -> Detections | None:
        """Call it with every frame. The first of the `movers` need a closer look most."""
        self._age, self._until_due = self._age + dt, self._until_due - dt
        # Until its first answer it has seen nothing, so motion does not report in its place.
        found = self._collect() or (NO_DETECTIONS if self._is_first else None)
        self._is_first = False
        if self._until_due < dt / 2 and not self._running:
            period = 1 / settings.detector_rate
            self._age, self._until_due = 0.0, max(self._until_due, -dt / 2) + period
            self._running = self._worker.submit(
                self._look, frame.copy(), movers(), settings.detector_crops
            )
            if not self._live:
                return self._collect()
        return found

    def _collect(self) -> Detections | None:
        running = self._running
        if running and self._live and not running.done():
            if LONGEST_DELAY < self._age < math.inf:
                self._report(f"it takes more than {LONGEST_DELAY:g} s. Export a smaller one")
            return None
        self._running = None
        try:
            found = running and running.result()
        except ValueError as error:
            if not self._live:
                raise SettingsError(f"detector_model {self._path} failed: {error}") from None
            self._report(str(error))
            return None
        if not found or self._age > LONGEST_DELAY:
            return None
        self.trouble = ""
        return Detections(found.boxes, found.scores, found.labels, self._age)

    def _report(self, cause: str) -> None:
        if not self.trouble:
            _log.warning("No usable answer from the detector %s: %s", self._path.name, cause)
        self.trouble = f"No usable answer from the detector: {cause}"

    def _look(self, frame: Array, movers: Array, crops: int) -> Detections:
        start, sides = time.monotonic(), (frame.shape[1], frame.shape[0])
        found = self.model.detect(frame)
        if self._live:
            crops = min(crops, int(_PROMPT / (time.monotonic() - start)) - 1)
        for window in choose_windows(movers, sides, crops):
            left, top, right, bottom = window
            found = with_crop(
                found, self.model.detect(frame[top:bottom, left:right]), window, sides
            )
        labels = [self.model.names.get(each, str(each)) for each in found.classes.tolist()]
        return Detections(np.asarray(found.boxes, float), found.scores.astype(float), labels, 0.0)


def _yield_to_tracking() -> None:
    thread = threading.get_native_id()
    os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, thread) + _NICENESS)
