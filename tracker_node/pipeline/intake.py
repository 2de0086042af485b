"""From image messages to frames, with a word on all that is odd about them."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.encodings import decode_still
from tracker_node.media.video_frames import to_bgr
from tracker_node.pipeline.timeline import Timeline, nanoseconds
from tracker_node.tracking.runtime.frames import check_image

Warn = Callable[[str, str], None]  # the kind of trouble, and its text

_BLACK = 4  # grey levels
_FROZEN_FRAMES = 5
_PAUSE = 2.0  # seconds
_PAUSE_STEPS = 5  # times the step before


class Intake:
    """`troubles` are those that the latest frame still has, in words."""

    def __init__(self, warn: Warn) -> None:
        self._warn, self.timeline = warn, Timeline()
        self.malformed = self.changes = 0
        self.troubles: list[str] = []
        self._noted = ""
        self._format, self._checksum, self._repeats, self._step = "", 0, 0, 0.0

    def take(self, message: Any, arrival: int) -> tuple[Array, float] | None:
        """The image and its time in seconds, or None if it has to be dropped."""
        try:
            if hasattr(message, "frame"):  # a video's picture
                encoding, image = message.codec, to_bgr(message.frame)
            else:
                encoding, image = decode_still(message, self._note)
            image = check_image(image)
        except ValueError as error:
            self.drop(str(error))
            return None
        seconds = self.timeline.tick(nanoseconds(message.header), arrival)
        self._watch_time()
        self._watch_format(f"{image.shape[1]}x{image.shape[0]} {encoding}".strip())
        self._watch_content(image)
        return image, seconds

    def drop(self, cause: str) -> None:
        self.malformed += 1
        self._warn("malformed", f"Dropped a malformed image: {cause}")

    def _note(self, text: str) -> None:
        if text != self._noted:
            self._noted = text
            self._warn("step", text)

    def _watch_time(self) -> None:
        before, self._step = self._step, self.timeline.step / 1e9
        if self._step < 0:
            self._warn("jump", f"The stamps jumped back by {-self._step:.1f} s: starting again")
        elif slip := self.timeline.slip:
            self._warn("slip", f"A stamp stepped back by {slip / 1e6:.0f} ms: using arrival time")
        elif before > 0 and self._step > max(_PAUSE, _PAUSE_STEPS * before):
            self._warn("pause", f"The camera is back after {self._step:.1f} s")

    def _watch_format(self, latest: str) -> None:
        if self._format and latest != self._format:
            self.changes += 1
            self._warn("format", f"The images changed from {self._format} to {latest}")
        self._format = latest

    def _watch_content(self, image: Array) -> None:
        sample = np.ascontiguousarray(image[:: max(len(image) // 64, 1)])
        checksum = zlib.crc32(sample.data)
        self._repeats = self._repeats + 1 if checksum == self._checksum else 0
        self._checksum = checksum
        black = not (np.abs(sample) > (_BLACK if image.dtype == np.uint8 else 0)).any()
        useless = self.timeline.by_arrival and not self.timeline.slip
        present = {
            "The images are black": black,
            "The images are frozen": not black and self._repeats >= _FROZEN_FRAMES,
            "The stamps are zero or repeated: using arrival time": useless,
        }
        before, self.troubles = self.troubles, [text for text, holds in present.items() if holds]
        for text in self.troubles:
            if text not in before:
                self._warn(text, text)
