"""An outside detector's messages, matched to images by stamp."""

import math
from collections import deque
from typing import Any

from tracker_node.motion.box_flow import LONGEST_DELAY
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.tracking.multi.detections import check_detections
from tracker_node.tracking.multi.detector import SILENCE

Row = tuple[float, float, float, float, float]  # x, y, width, height, score
_STOPPED = "No usable answer from the detector"


class DetectionQueue:
    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._waiting: deque[Any] = deque(maxlen=32)
        self._answered = -math.inf  # the time of the latest frame that had an answer
        self.trouble = ""  # in words, while a detector that was at work gives no usable answer

    def add(self, message: Any) -> None:
        self._waiting.append(message)

    def take(self, stamp: int, seconds: float) -> dict[str, Any]:
        """The newest answer to this image or an earlier one, as arguments for `update`."""
        had_messages = bool(self._waiting)
        if answer := self._newest(stamp, seconds):
            self._answered, self.trouble = seconds, ""
        elif self._answered > seconds or (had_messages and self._answered == -math.inf):
            self._answered = seconds
        elif seconds - self._answered >= SILENCE and math.isfinite(self._answered):
            if not self.trouble:
                self._warn("detector", f"{_STOPPED} for {SILENCE:g} s: tracking by motion alone")
            self.trouble = _STOPPED
        return answer

    def _newest(self, stamp: int, seconds: float) -> dict[str, Any]:
        waiting, latest = self._waiting, None
        # One that is ahead waits for its image, unless it is so far ahead that none will come.
        while waiting and not 0 < nanoseconds(waiting[0].header) - stamp < LONGEST_DELAY * 1e9:
            latest = waiting.popleft()
        if latest is None:
            return {}
        age, found = (stamp - nanoseconds(latest.header)) / 1e9, list(map(read, latest.detections))
        rows, labels = [row for row, _ in found], [label for _, label in found]
        try:
            if not 0 <= age <= LONGEST_DELAY:
                raise ValueError(
                    f"their stamp is {age:.1f} s before the image's; copy the image's header"
                )
            check_detections(rows, labels, age)
        except ValueError as error:
            self._warn("detections", f"Dropped detections: {error}")
            return {}
        return {"detections": rows, "labels": labels, "detections_stamp": seconds - age}


def read(detection: Any) -> tuple[Row, str]:
    """A Detection2D's box and best label. Before version 4, vision_msgs nested its fields less."""
    results = (getattr(each, "hypothesis", each) for each in detection.results)
    best, box = max(results, key=lambda each: each.score, default=None), detection.bbox
    centre = getattr(box.center, "position", box.center)
    corner = centre.x - box.size_x / 2, centre.y - box.size_y / 2
    label = getattr(best, "class_id", getattr(best, "id", ""))
    return (*corner, box.size_x, box.size_y, best.score if best else 1.0), str(label)
