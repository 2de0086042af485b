"""A track's whole life, decided by its probability of existing.

It is born tentative on a measurement that no track explains. It is confirmed, and gets an id, when
it is more likely than not. From then on it is reported, and keeps the background from learning
under it. It ends when it has become unlikely, has left the view, has merged into an older one,
has been unseen for `coast_time` or has stood for `stop_time`. It is then remembered for
`memory_time`, to get its id back.
"""

import math

import numpy as np

from tracker_node.foreground.evidence import PEAK, Feedback, Measurements
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import size_of
from tracker_node.tracking.multi.history import is_detected
from tracker_node.tracking.multi.table import TrackRow
from tracker_node.tracking.settings import MultiTrackerSettings

# Log-odds.
_CONFIRMED = 0.0
_REPORTED = -1.0
_ENDED = -3.0
_DROPPED = -4.0  # a tentative track
_HELD = -1.0
_LEAST_PEAK = 0.5  # of a region that starts a track
_OCCLUDED_COASTS = 5  # how many times `coast_time` a track lasts among others
_MERGE_TIME = 1.0  # seconds


class Life:
    def __init__(self, settings: MultiTrackerSettings, grid: tuple[int, int]) -> None:
        self._settings, self._grid, frame_size = settings, grid, math.sqrt(math.prod(grid))
        self._sizes = settings.min_size * frame_size, settings.max_size * frame_size

    def births(self, measured: Measurements, free: Array, by_detector: bool) -> Array:
        """Which of the `free` measurements start a track."""
        least = self._settings.birth_score if by_detector else _LEAST_PEAK
        return _births(measured.boxes, measured.cues, free, least, self._sizes)

    def departed(self, tracks: Array) -> Array:
        """Which are far outside the view. Towards the horizon a camera's move has no bound."""
        return _departed(tracks, self._grid)

    def confirmed(self, tracks: Array, only_detected: bool) -> Array:
        """The rows that have just earned an id."""
        wait = math.inf if only_detected else self._settings.confirm_time
        return _confirmed(tracks, wait, self._sizes)

    def ended(self, tracks: Array) -> tuple[Array, Feedback]:
        """Which tracks end, and what the background is to do under all of them."""
        ended, held, settled = _ended(tracks, self._settings.coast_time, self._settings.stop_time)
        boxes = tracks["box"]
        return ended, Feedback(boxes[held], boxes[settled])


@compiled
def is_reported(each: TrackRow, only_detected: bool) -> bool:
    return (
        each.id > 0 and each.log_odds > _REPORTED and (not only_detected or is_detected(each, True))
    )


@compiled
def is_visible(each: TrackRow) -> bool:
    return each.unseen == 0 or is_detected(each, False)


@compiled
def _births(
    boxes: Array, cues: Array, free: Array, least: float, sizes: tuple[float, float]
) -> Array:
    """The largest first."""
    own = np.zeros(len(boxes))
    for index in free:
        size = size_of(boxes[index])
        own[index] = size * (cues[index, PEAK] >= least and sizes[0] <= size <= sizes[1])
    return np.argsort(-own)[: np.count_nonzero(own)]


@compiled
def _departed(tracks: Array, grid: tuple[int, int]) -> Array:
    far = np.empty(len(tracks), np.bool_)
    for row, each in enumerate(tracks):
        x, y = each.state[0] / grid[1] - 0.5, each.state[1] / grid[0] - 0.5
        far[row] = not x * x + y * y < 2
    return far


@compiled
def _confirmed(tracks: Array, confirm_time: float, sizes: tuple[float, float]) -> Array:
    due = np.zeros(len(tracks), np.bool_)
    for row, each in enumerate(tracks):
        if each.id == 0 and each.log_odds > _CONFIRMED and each.occluded == 0:
            is_proven = each.detections > 0 or each.age >= confirm_time
            due[row] = is_proven and sizes[0] <= size_of(each.box) <= sizes[1]
    return np.flatnonzero(due)


@compiled
def _ended(tracks: Array, coast_time: float, stop_time: float) -> tuple[Array, Array, Array]:
    ended, held, settled = np.zeros((3, len(tracks)), np.bool_)
    for row, each in enumerate(tracks):
        settled[row] = each.stationary > stop_time
        # A slow detector may yet answer for what motion does not show.
        is_lost = each.unseen > (0.0 if each.at_border else coast_time) and not each.detections
        is_gone = is_lost or each.occluded > _OCCLUDED_COASTS * coast_time
        is_gone |= each.merged > _MERGE_TIME
        ended[row] = settled[row] or is_gone or each.log_odds < (_ENDED if each.id else _DROPPED)
        held[row] = each.log_odds > _HELD and not ended[row]
    return ended, held, settled
