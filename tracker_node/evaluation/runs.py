"""Running a tracker over a clip."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import Frame, InputError
from tracker_node.media.detection_files import Answers, Detections
from tracker_node.tracking import MultiTracker, MultiTrackerSettings, Track, TrackState
from tracker_node.tracking.ensemble import Ensemble
from tracker_node.tracking.runtime.frames import check_image
from tracker_node.tracking.runtime.warm_up import warm_up


@dataclass(frozen=True)
class Step:
    frame: Frame
    tracks: list[Track]
    seconds: float  # spent in the tracker's update


@dataclass(frozen=True)
class Run:
    boxes: Array  # a box table
    seconds: Array  # for each frame
    last: int = 0  # the last frame's number
    tracked: Array | None = None  # for each box, whether its state was TRACKED


def checked(frame: Frame) -> Frame:
    try:
        check_image(frame.image)
    except ValueError as error:
        raise InputError(f"frame {frame.number}: {error}") from None
    return frame


def steps(
    tracker: MultiTracker | Ensemble, frames: Iterable[Frame], detections: Detections | None = None
) -> Iterator[Step]:
    """`detections` take the place of those that come with the frames."""
    answers = None if detections is None else Answers(detections)
    for frame in map(checked, frames):
        found: Mapping[str, Any] = (
            {"detections": answers.to(frame)} if answers else frame.detections
        )
        start = time.perf_counter()
        tracks = tracker.update(frame.image, frame.stamp, geometry=frame.geometry, **found)
        yield Step(frame, tracks, time.perf_counter() - start)


def collect(all_steps: Iterable[Step]) -> Run:
    rows, tracked, seconds, last = [], [], [], 0
    for step in all_steps:
        rows += [(step.frame.number, track.id, *track.box) for track in step.tracks]
        tracked += [track.state is TrackState.TRACKED for track in step.tracks]
        seconds.append(step.seconds)
        last = step.frame.number
    return Run(
        np.array(rows, float).reshape(-1, 6), np.array(seconds), last, np.array(tracked, bool)
    )


def run(
    settings: MultiTrackerSettings, frames: Iterable[Frame], detections: Detections | None = None
) -> Run:
    warm_up(settings)
    return collect(steps(MultiTracker(settings), frames, detections))
