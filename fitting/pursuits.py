"""Following real targets from many starts, at several rates and sizes, and noting what the judges
were shown."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import cv2
import numpy as np

from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job
from fitting import returns
from fitting.shots import Random, chance
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import POSE_SIZE
from tracker_node.tracking import TargetTrackerSettings
from tracker_node.tracking.target.judges import Judges
from tracker_node.tracking.target.pursuit import Pursuit
from tracker_node.tracking.target.scout import Scout

_FOLDERS = (
    *dict.fromkeys((*SETS["follow"].folders, *SETS["otb"].folders)),
    *("multi/UAV123-person12", "multi/ETH-Sunnyday", *SETS["crowd"].folders),
    *(each for each in SETS["ground"].folders if "DAVIS" in each),
)
SEQUENCES = [Job(each, "follow", 0) for each in _FOLDERS]
_STEPS, _LONGEST, _MOST_FRAMES = 850, 150, 400  # of a sequence in a round, and of one pursuit
_LEAST_RATE, _LEAST_SIDE = 8, 8


class Lesson(NamedTuple):
    """A row for each frame in which the filters held something."""

    of_edges: Array
    pulls: Array
    errors: Array  # how far out each true edge was, in box sides
    of_state: Array
    overlaps: Array


class _Listener(Judges):
    """Without weights it follows each opinion a little, and is always sure."""

    def __init__(self, weights: Mapping[str, Array] | None) -> None:
        super().__init__(weights or {})
        self.heard: list[Array] = []

    def moves(self, features: Array, pulls: Array, edges: Array) -> Array:
        self.heard = [features, pulls, edges]
        return super().moves(features, pulls, edges) if self._weights else pulls.mean(axis=1) / 3

    def on_target(self, features: Array) -> float:
        self.heard.append(features)
        return super().on_target(features) if self._weights else 1.0


def pursue(
    job: Job, weights: Mapping[Job, Mapping[str, Array] | None], seed: tuple[int, int]
) -> Lesson:
    random, footage = np.random.default_rng([*seed, SEQUENCES.index(job)]), open_footage(job)
    first = random.integers(max(footage.length - _MOST_FRAMES, 0) + 1)
    images = {
        f.number: f.image for f in footage.frames() if first < f.number <= first + _MOST_FRAMES
    }
    truth, rows = footage.truth.boxes[np.isin(footage.truth.boxes[:, 0], list(images))], []
    while len(rows) < min(_STEPS, 4 * len(images)):
        number, identity, *_ = truth[random.integers(len(truth))]
        boxes = {int(each[0]): each[2:6] for each in truth[truth[:, 1] == identity]}
        stride = random.integers(1, max(int(footage.rate / _LEAST_RATE), 1) + 1)
        stride *= (
            1 if chance(random, (max(boxes) + 0.5 - number) / (max(boxes) - min(boxes) + 1)) else -1
        )
        numbers = [
            n for n in int(number) + stride * np.arange(_LONGEST) if min(boxes) <= n <= max(boxes)
        ]
        if min(boxes[numbers[0]][2:]) >= _LEAST_SIDE:
            shown = _altered([(images[n], boxes.get(n)) for n in numbers], random)
            rows += _one_pursuit(shown, abs(stride) / footage.rate, _Listener(weights[job]), random)
    rows += _one_pursuit(
        returns.returning(random), 1 / returns.RATE, _Listener(weights[job]), random
    )
    return Lesson(*(np.array(each, np.float32) for each in zip(*rows, strict=True)))


def _altered(
    shown: list[tuple[Array, Array | None]], random: Random
) -> Iterator[tuple[Array, Array | None]]:
    """Smaller, grey or compressed, at times. The boxes become edges."""
    scale = (
        max(random.uniform(0.2, 1), _LEAST_SIDE / min(shown[0][1][2:]))
        if chance(random, 0.4)
        else 1
    )
    is_grey, is_compressed = chance(random, 0.1), scale < 0.6 and chance(random, 0.5)
    for image, box in shown:
        if scale < 1:
            image = cv2.resize(cv2.blur(image, (round(1 / scale),) * 2), None, fx=scale, fy=scale)
        if is_grey and image.ndim == 3:
            image = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
        if is_compressed:
            image = cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 50])[1], -1)
        yield (
            np.atleast_3d(image),
            None if box is None else scale * box_math.from_corner(box[None])[0],
        )


def _one_pursuit(
    shown: Iterator[tuple[Array, Array | None]], dt: float, listener: _Listener, random: Random
) -> Iterator[tuple[Array, ...]]:
    (image, box), state = next(shown), np.zeros(POSE_SIZE, np.float32)
    state[:4] = *box_math.centres(box), *box_math.sides(box)
    settings = TargetTrackerSettings(seed=int(random.integers(1000)))
    pursuit, scout = Pursuit(Backend(), settings, image, state, judges=listener), Scout(0)
    for image, box in shown:
        listener.heard = []
        pursuit.step(image, dt, scout.look(image, pursuit.wants_movers, dt))
        if listener.heard:
            of_edges, pulls, edges, of_state = listener.heard
            true = edges + 1e4 if box is None else box  # out of sight, so this is something else
            errors = (true - edges) * (-1, -1, 1, 1) / np.tile(box_math.sides(edges), 2)
            yield of_edges, pulls, errors, of_state, box_math.ious(edges[None], true[None])[0, 0]
