"""Running and scoring a TargetTracker, by OTB's one-pass rules (Wu, Lim and Yang)."""

import itertools
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tracker_node.evaluation.runs import Run, Step, checked, collect
from tracker_node.evaluation.truth import Truth
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame, InputError
from tracker_node.tracking import TargetTracker, TargetTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up

OVERLAPS = np.linspace(0, 1, 21)
_ASTRAY = 0.05  # the overlap under which a box is on something else


@dataclass(frozen=True)
class FollowScores:
    """Percentages, but for counts and pixels."""

    frames: int
    auc: float
    precision_15: float
    precision_20: float
    track_length: int  # the frames before the box first misses the target altogether
    error_mean: float | None
    astray: float | None = None  # TRACKED, but on something else. None where states are not known


def follow_steps(
    tracker: TargetTracker, frames: Iterable[Frame], box: Sequence[float]
) -> Iterator[Step]:
    """Start on the first of the frames."""
    for index, frame in enumerate(map(checked, frames)):
        start = time.perf_counter()
        if index:
            track = tracker.update(frame.image, frame.stamp)
        else:
            try:
                track = tracker.start(frame.image, box, frame.stamp)
            except ValueError as error:
                raise InputError(str(error)) from None
        yield Step(frame, [track], time.perf_counter() - start)


def follow_truth(tracker: TargetTracker, frames: Iterable[Frame], truth: Truth) -> Iterator[Step]:
    """Start on the first of the frames that the truth has a box for."""
    boxes, rest = {row[0]: row[2:6] for row in truth.boxes.tolist()}, iter(frames)
    first = next((frame for frame in rest if frame.number in boxes), None)
    if first is None:
        raise InputError("the truth has no box in any of these frames")
    yield from follow_steps(tracker, itertools.chain([first], rest), boxes[first.number])


def follow(settings: TargetTrackerSettings, frames: Iterable[Frame], truth: Truth) -> Run:
    warm_up(settings)
    return collect(follow_truth(TargetTracker(settings), frames, truth))


def frame_errors(truth: Truth, result: Array) -> tuple[Array, Array]:
    """For each frame with truth, the overlap and the centre error: 0 and inf with no box."""
    by_frame = {row[0]: row[2:6] for row in result}
    found = np.array([by_frame.get(number, np.full(4, np.nan)) for number in truth.boxes[:, 0]])
    wanted, found = box_math.from_corner(truth.boxes[:, 2:6]), box_math.from_corner(found)
    shared = np.minimum(wanted[:, 2:], found[:, 2:]) - np.maximum(wanted[:, :2], found[:, :2])
    area = np.maximum(shared, 0).prod(axis=1)
    overlaps = area / (box_math.areas(wanted) + box_math.areas(found) - area)
    distances = np.hypot(*box_math.centres(wanted - found).T)
    return np.minimum(np.nan_to_num(overlaps), 1), np.nan_to_num(
        distances, nan=np.inf, posinf=np.inf
    )


def success_curve(overlaps: Array) -> Array:
    return 100 * (overlaps[:, None] > OVERLAPS).mean(axis=0)


def score_following(truth: Truth, result: Array, tracked: Array | None = None) -> FollowScores:
    """`tracked` says for each row of the `result` whether its state was TRACKED."""
    overlaps, distances = frame_errors(truth, result)
    known = distances[np.isfinite(distances)]
    astray = None
    if tracked is not None:
        claimed = np.isin(truth.boxes[:, 0], result[tracked, 0])
        astray = 100 * float((claimed & (overlaps < _ASTRAY)).mean())
    return FollowScores(
        frames=len(overlaps),
        auc=float(success_curve(overlaps).mean()),
        precision_15=100 * float((distances <= 15).mean()),
        precision_20=100 * float((distances <= 20).mean()),
        track_length=int(np.append(overlaps == 0, True).argmax()),
        error_mean=float(known.mean()) if len(known) else None,
        astray=astray,
    )
