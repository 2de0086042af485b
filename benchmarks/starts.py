"""Following from several frames of each flight, with a fresh box and with one that is late."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.common import save
from benchmarks.score import figures
from benchmarks.score.footage import Footage, open_footage
from benchmarks.score.sets import SETS, Job, jobs_of
from benchmarks.score.workers import on_every_core
from tracker_node.configuration.node_options import NodeOptions
from tracker_node.media.clip import Frame
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings, TrackState
from tracker_node.tracking.ensemble import Ensemble

_STARTS = 0.1, 0.4, 0.7
_LATE = 0.5  # seconds
# Whether the box is late, and whether that is known.
_WAYS = {"Fresh": (0, 0), "Late, with its stamp": (1, 1), "Late, without": (1, 0)}


def followed(
    footage: Footage, frames: Sequence[Frame], start: int, box: Sequence[float], age: float
) -> figures.Figures:
    """From the frame whose number is `start`."""
    buffer_time = NodeOptions().follow_buffer_time
    ensemble = Ensemble(MultiTrackerSettings(), TargetTrackerSettings(), buffer_time=buffer_time)
    ensemble.detects, rows = False, []
    for frame in frames[max(start - round(buffer_time * footage.rate), 0) :]:
        tracks = ensemble.update(frame.image, frame.stamp)
        rows += [(frame.number, 1, *t.box, t.state is TrackState.TRACKED) for t in tracks]
        if frame.number == start:
            ensemble.follow_box(box, age)
    rest, table = (
        replace(footage, truth=footage.truth.within(start + 1, footage.length)),
        np.array(rows),
    )
    return figures.following(rest, table[:, :6], table[:, 6] > 0)


def from_each_start(job: Job) -> dict[str, list[figures.Figures]]:
    footage, results = open_footage(job), {way: [] for way in _WAYS}
    frames, lag = list(footage.frames()), round(_LATE * footage.rate)
    boxes = {int(row[0]): row[2:6] for row in footage.truth.boxes}
    for share, (way, (is_late, is_stamped)) in itertools.product(_STARTS, _WAYS.items()):
        start = next(n for n in boxes if n >= share * footage.length and n - lag in boxes)
        age = is_stamped * lag / footage.rate
        results[way].append(followed(footage, frames, start, boxes[start - is_late * lag], age))
    return results


if __name__ == "__main__":
    done = [each for _, each in on_every_core(from_each_start, jobs_of(SETS["follow"]))]
    save({way: [run for each in done for run in each[way]] for way in _WAYS})
