"""A stream or a device as a clip, which always gives its newest frame."""

import atexit
import math
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import av

from tracker_node.media.addresses import is_web, public_name
from tracker_node.media.clip import USUAL_RATE, Clip, Frame, InputError, Recorded
from tracker_node.media.containers import connect
from tracker_node.media.decoders import SKIPPING
from tracker_node.media.notices import Notices, log
from tracker_node.media.stream_clock import StreamClock
from tracker_node.media.video import decoded, has_stamps, read_video, stated_rate, video_stream
from tracker_node.media.video_frames import Orientation

USUAL_TIMEOUT = 10.0
_POLL = 0.05
_RETRY = 0.3
_SILENT = "it does not answer"
# Trying again would not help, and a camera may lock an account for it.
_REFUSALS = av.HTTPUnauthorizedError, av.HTTPForbiddenError, PermissionError, InputError


@dataclass(frozen=True)
class Patience:
    timeout: float = USUAL_TIMEOUT  # seconds without a frame; 0 waits for ever
    idle: Callable[[], None] = lambda: None  # called while waiting, which it may end by raising

    @property
    def attempt(self) -> float:
        """Seconds of silence after which a connection is given up, in time to try another."""
        return (self.timeout or USUAL_TIMEOUT) / 2


class _Arrival(NamedTuple):
    number: int
    seconds: float
    stamp: int
    frame: Any
    orientation: Orientation


def open_address(source: str, rate: float | None, patience: Patience) -> Clip:
    """Waits for the first frame. A file on a web server is a recording, and is read whole."""
    receiver = _Receiver(source, patience)
    receiver.wait(lambda: receiver.is_recording or bool(receiver.newest))
    if receiver.is_recording:
        return read_video(lambda: connect(source, 2 * patience.attempt), receiver.name, rate)
    usual = rate or receiver.rate or USUAL_RATE
    return Clip(receiver.name, usual, None, lambda: receiver.frames(rate), live=True)


class _Receiver:
    """Decodes every frame in a thread, and connects again whenever the stream ends."""

    def __init__(self, source: str, patience: Patience) -> None:
        self._source, self._patience, self.name = source, patience, public_name(source)
        self.newest: _Arrival | None = None
        self.rate: float | None = None
        self.is_recording = False
        self._cause, self._refused, self._notices = _SILENT, False, Notices()
        self._clock, self._heard = StreamClock(), time.monotonic()
        self._news, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._keep_reading, daemon=True)
        self._thread.start()
        atexit.register(self._close)

    def frames(self, rate: float | None) -> Iterator[Frame]:
        """Their numbers count from the first that is taken, with those that are skipped."""
        assert self.newest
        first = latest = self.newest
        try:
            while True:
                count = latest.number - first.number
                seconds = count / rate if rate else latest.seconds - first.seconds
                image = latest.orientation.upright(latest.frame)
                yield Frame(
                    count + 1, seconds, image, Recorded(latest.stamp, "camera", latest.stamp)
                )
                latest = self._after(latest)
        finally:
            self._closed.set()

    def wait(self, done: Callable[[], bool]) -> None:
        timeout = self._patience.timeout or math.inf
        while not done():
            if self._refused:
                raise InputError(f"cannot read {self.name}: {self._cause}")
            if time.monotonic() - self._heard > timeout:
                self._closed.set()
                raise InputError(f"no frame from {self.name} for {timeout:g} s: {self._cause}")
            self._patience.idle()
            self._news.wait(_POLL)
            self._news.clear()

    def _after(self, latest: _Arrival) -> _Arrival:
        self.wait(lambda: self.newest is not latest)
        return self.newest or latest

    def _close(self) -> None:
        self._closed.set()
        self._thread.join(1)

    def _keep_reading(self) -> None:
        while not (self._closed.is_set() or self._refused or self.is_recording):
            before, deadline = self.newest, time.monotonic() + self._patience.attempt
            try:
                with connect(self._source, self._patience.attempt) as container:
                    self._read(container)
            except (av.FFmpegError, InputError) as error:
                # An error's own text would hold the whole address.
                cause = getattr(error, "strerror", None) or str(error)
                self._cause = cause if time.monotonic() < deadline else _SILENT
                self._refused = isinstance(error, _REFUSALS)
            if self.newest is not before and not self._closed.is_set():
                log.warning("Lost %s: connecting again", self.name)
            self._closed.wait(_RETRY)

    def _read(self, container: Any) -> None:
        is_hls, self._cause = container.format.name == "hls", "it sends no picture"
        if not self.newest and is_web(self._source) and _has_an_end(container, is_hls):
            self.is_recording = True
            return
        if not container.streams.video:  # or none yet
            return
        stream, stamped = video_stream(container, self.name), has_stamps(container)
        self.rate = stated_rate(stream)
        self._clock.connect()
        orientation = None
        for frame in decoded(stream, self._note):
            orientation = Orientation.of(frame) if orientation is None else orientation
            if is_hls:  # which comes in segments of seconds
                self._closed.wait(self._clock.time_until(frame.time))
            if self._closed.is_set():
                return
            seconds, stamp = self._clock.tick(frame.time if stamped else None, time.time_ns())
            number = self.newest.number + 1 if self.newest else 1
            self.newest = _Arrival(number, seconds, stamp, frame, orientation)
            self._heard = time.monotonic()
            self._news.set()

    def _note(self, fault: str) -> None:
        if fault == SKIPPING:
            self._notices.warn(fault, f"{self.name}: {fault}")


def _has_an_end(container: Any, is_hls: bool) -> bool:
    """Some cameras state an endless stream's size as huge, but it gives no duration."""
    return bool(container.duration) or (not is_hls and 0 < (container.size or 0) < 1 << 30)
