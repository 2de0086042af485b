"""The latest frames, so that a target can be chosen in one that an operator saw a moment ago."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import cv2

from tracker_node.kernels import Array
from tracker_node.tracking.track import Track

_MOST_BYTES = 72_000_000
_CATCH_UP_STEP = 1 / 40  # seconds; closer frames would only make that take longer
_AHEAD = 0.5  # by which an operator's image may be newer than the tracker's
_RESIZABLE = "uint8", "uint16", "int16", "float32", "float64"


class Moment(NamedTuple):
    image: Array
    seconds: float
    tracks: list[Track]


class RecentFrames:
    """It holds the images themselves. Those that would not fit are shrunk, by a whole factor."""

    def __init__(self, seconds: float) -> None:
        self.seconds, self._moments = seconds, deque[Moment]()
        self._interval = math.inf

    def add(self, moment: Moment) -> None:
        moments = self._moments
        if moments and not (moments[-1].seconds <= moment.seconds and self._fits(moment.image)):
            moments.clear()
        if moments:  # the latest is always whole
            former = moments.pop()
            step = max(moment.seconds - former.seconds, _CATCH_UP_STEP)
            self._interval = min(step, 1.05 * self._interval)
            if not moments or former.seconds - moments[-1].seconds >= _CATCH_UP_STEP:
                moments.append(former._replace(image=self._shrunk(former.image)))
        moments.append(moment)
        while len(moments) > 1 and (
            moment.seconds - moments[1].seconds >= self.seconds
            or sum(each.image.nbytes for each in moments) - moment.image.nbytes > _MOST_BYTES
        ):
            moments.popleft()

    def clear(self) -> None:
        self._moments.clear()

    def since(self, age: float) -> Iterator[Moment]:
        """From the frame that is `age` seconds older than the latest, at the latest one's size."""
        if not (moments := self._moments):
            raise ValueError("no image has arrived yet")
        if age < -_AHEAD:
            raise ValueError(f"the stamp is {-age:.2f} s after the latest image's")
        ages = [moments[-1].seconds - each.seconds for each in moments]
        if age > ages[0] + min(self._interval, self.seconds + _CATCH_UP_STEP) / 2:
            raise ValueError(
                f"the stamp is too old: {age:.2f} s before the latest image, and only the last "
                f"{ages[0]:.2f} s are kept (follow_buffer_time is {self.seconds:g})"
            )
        first = min(reversed(range(len(ages))), key=lambda index: abs(ages[index] - age))
        return map(self._whole, list(moments)[first:])

    def _fits(self, image: Array) -> bool:
        latest = self._moments[-1].image
        return (image.shape, image.dtype) == (latest.shape, latest.dtype)

    def _shrunk(self, image: Array) -> Array:
        count = self.seconds / self._interval + 1
        factor = math.ceil(math.sqrt(count * image.nbytes / _MOST_BYTES))
        if factor < 2 or image.dtype.name not in _RESIZABLE:
            return image
        return cv2.resize(image, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)

    def _whole(self, moment: Moment) -> Moment:
        size = self._moments[-1].image.shape[1::-1]
        if moment.image.shape[1::-1] == size:
            return moment
        return moment._replace(image=cv2.resize(moment.image, size, interpolation=cv2.INTER_CUBIC))
