"""What a run without truth showed: each track in brief, and the frames that went wrong.

It keeps a fixed amount for each track, so the length of a run does not matter.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from statistics import median

import cv2
import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.media.drawing import displayable
from tracker_node.tracking import Track, TrackState
from tracker_node.world.objects import Located
from tracker_node.world.survey import Survey

_SAMPLES = 64  # of a track's path, at most
_THUMBNAIL, _CONTEXT = 80, 1.5  # pixels, and times the box
_BETTER = 1.3  # the factor by which a view must beat the thumbnail's
_GAP = 1.6  # usual intervals
_STEPS = 31
DROPPED = "Dropped frames"


@dataclass
class Summary:
    start: float
    end: float = 0.0
    label: str = ""
    frames: int = 0
    confidences: float = 0.0  # their sum
    thumbnail: bytes = b""  # a JPEG
    # The centre and speed in the picture, and then on the ground or NaN.
    samples: list[tuple[float, ...]] = field(default_factory=list)
    _stride: int = 1
    _clarity: float = 0.0

    def add(self, frame: Frame, seconds: float, track: Track, place: Located | None) -> None:
        if self.frames % self._stride == 0:
            x, y, width, height = track.box
            world = (
                (*place.position[:2], np.linalg.norm(place.velocity)) if place else (np.nan,) * 3
            )
            self.samples.append(
                (x + width / 2, y + height / 2, math.hypot(*track.velocity), *world)
            )
        if len(self.samples) > _SAMPLES:
            self.samples, self._stride = self.samples[::2], 2 * self._stride
        self.end, self.label = seconds, track.label or self.label
        self.frames, self.confidences = self.frames + 1, self.confidences + track.confidence
        is_seen = track.state is TrackState.TRACKED
        clarity = is_seen * track.confidence * min(track.box[2:])
        if clarity > _BETTER * self._clarity or not self.thumbnail:
            self._clarity, self.thumbnail = clarity, _thumbnail(frame.image, track.box)


@dataclass
class Fault:
    cause: str
    start: float
    end: float
    frames: int


class Review:
    """Times are seconds from the first frame. Where stamps jump back, they go on."""

    def __init__(self) -> None:
        self.tracks: dict[int, Summary] = {}
        self.faults: list[Fault] = []
        self.frames, self.seconds = 0, 0.0
        self.backdrop = np.zeros((1, 1, 3), np.uint8)
        self.world_frame = ""  # if places are on a map
        self._steps, self._latest = deque[float](maxlen=_STEPS), (0, 0.0)

    def add(self, frame: Frame, tracks: list[Track], survey: Survey | None) -> None:
        if self.frames:
            self._advance(frame)
        self.frames, self._latest = self.frames + 1, (frame.number, frame.stamp)
        if self.frames & (self.frames - 1) == 0:  # so it ends up from the later half of the run
            self.backdrop = displayable(frame.image).copy()
        if survey and survey.missing:
            self._note(f"No positions: {survey.missing}", self.seconds, 1)
        if survey and survey.pose and survey.up[2]:
            self.world_frame = survey.frame
        for track in (each for each in tracks if each.state is not TrackState.LOST):
            place = survey.placements[track.id].place if survey else None
            summary = self.tracks.setdefault(track.id, Summary(self.seconds))
            summary.add(frame, self.seconds, track, place)

    def _advance(self, frame: Frame) -> None:
        step, usual = frame.stamp - self._latest[1], median(self._steps or [math.inf])
        before, self.seconds = self.seconds, self.seconds + max(step, 0)
        by_stamp = round(step / usual) - 1 if step > _GAP * usual else 0
        if missing := max(frame.number - self._latest[0] - 1, by_stamp):
            self._note(DROPPED, before, missing)
        if step > 0:
            self._steps.append(step)

    def _note(self, cause: str, start: float, frames: int) -> None:
        reach = _GAP * median(self._steps or [0])
        last = next((each for each in self.faults[:-3:-1] if each.cause == cause), None)
        if last and start - last.end <= reach:
            last.end, last.frames = self.seconds, last.frames + frames
        else:
            self.faults.append(Fault(cause, start, self.seconds, frames))


def _thumbnail(image: Array, box: tuple[float, ...]) -> bytes:
    middle, half = np.add(box[:2], np.divide(box[2:], 2)), _CONTEXT * max(*box[2:], 8) / 2
    left, top = np.clip(middle - half, 0, np.subtract(image.shape[1::-1], 1)).astype(int)
    right, bottom = np.maximum(middle + half, (left + 1, top + 1)).astype(int)
    part = displayable(image[top:bottom, left:right])
    size = np.maximum(np.multiply(part.shape[1::-1], _THUMBNAIL / max(part.shape[:2])), 1)
    small = cv2.resize(part, size.astype(int).tolist(), interpolation=cv2.INTER_AREA)
    return cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 75])[1].tobytes()
