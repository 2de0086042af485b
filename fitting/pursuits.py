"""Following real targets from many starts, at several rates and sizes, and noting what the judges
were shown."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import cv2
import numpy as np

from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job
from fitting.disappearances import RATE, View, occluded, returning
from fitting.shots import Random, chance
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import POSE_SIZE
from tracker_node.media.drawing import displayable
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
_OCCLUDED, _JERKED = 0.55, 0.15  # shares of the pursuits
_BETTER = 0.1, 0.4  # the gain in IoU over which a candidate becomes worth taking


class Lesson(NamedTuple):
    # A row for each frame in which the filters held something.
    of_edges: Array
    pulls: Array
    errors: Array  # how far out each true edge was, in box sides
    of_state: Array
    overlaps: Array
    # A row for each candidate of a search.
    of_candidates: Array
    gains: Array  # from 0 to 1: how much better it was than what the filters held


class _Listener(Judges):
    """Without weights it follows each opinion a little, is always sure, and takes the candidates
    that are right."""

    def __init__(self, weights: Mapping[str, Array] | None) -> None:
        super().__init__(weights or {})
        self.frames: list[tuple[Any, ...]] = []
        self.candidates: list[tuple[Array, float]] = []

    def turn_to(self, truth: Array | None) -> None:
        """Call it before each frame, with the target's edges."""
        self._truth, self._overlap = np.full(4, 1e4) if truth is None else truth, 0.0

    def moves(self, features: Array, pulls: Array, edges: Array) -> Array:
        errors = (self._truth - edges) * (-1, -1, 1, 1) / np.tile(box_math.sides(edges), 2)
        self._of_edges, self._overlap = (features, pulls, errors), self._overlap_of(edges)
        return super().moves(features, pulls, edges) if self._weights else pulls.mean(axis=1) / 3

    def on_target(self, features: Array) -> float:
        self.frames.append((*self._of_edges, features, self._overlap))
        return super().on_target(features) if self._weights else 1.0

    def is_better(self, features: Array, edges: Array) -> float:
        gain = float(np.interp(self._overlap_of(edges) - self._overlap, _BETTER, (0, 1)))
        self.candidates.append((features, gain))
        return super().is_better(features, edges) if self._weights else gain

    def _overlap_of(self, edges: Array) -> float:
        return float(box_math.ious(edges[None], self._truth[None])[0, 0])


def pursue(
    job: Job, weights: Mapping[Job, Mapping[str, Array] | None], seed: tuple[int, int]
) -> Lesson:
    random, footage = np.random.default_rng([*seed, SEQUENCES.index(job)]), open_footage(job)
    first = random.integers(max(footage.length - _MOST_FRAMES, 0) + 1)
    images = {
        f.number: displayable(f.image)
        for f in footage.frames()
        if first < f.number <= first + _MOST_FRAMES
    }
    truth = footage.truth.boxes[np.isin(footage.truth.boxes[:, 0], list(images))]
    listener = _Listener(weights[job])
    while len(listener.frames) < min(_STEPS, 4 * len(images)):
        number, identity, *_ = truth[random.integers(len(truth))]
        own = truth[truth[:, 1] == identity]
        boxes = dict(zip(own[:, 0].astype(int), box_math.from_corner(own[:, 2:6]), strict=True))
        stride = random.integers(1, max(int(footage.rate / _LEAST_RATE), 1) + 1)
        stride *= (
            1 if chance(random, (max(boxes) + 0.5 - number) / (max(boxes) - min(boxes) + 1)) else -1
        )
        numbers = [
            n for n in int(number) + stride * np.arange(_LONGEST) if min(boxes) <= n <= max(boxes)
        ]
        if chance(random, _JERKED):
            cut = random.integers(1, len(numbers) + 1)
            del numbers[cut : cut + random.integers(3, 20)]
        views, dt = [(images[n], boxes.get(n)) for n in numbers], abs(stride) / footage.rate
        if (side := min(box_math.sides(views[0][1]))) >= _LEAST_SIDE:
            shown = occluded(views, dt, random) if chance(random, _OCCLUDED) else views
            _follow(_altered(shown, _LEAST_SIDE / side, random), dt, listener, random)
    for _ in range(2):
        _follow(returning(random), 1 / RATE, listener, random)
    columns = *zip(*listener.frames, strict=True), *zip(*listener.candidates, strict=True)
    return Lesson(*(np.array(each, np.float32) for each in columns))


def _altered(shown: Iterable[View], least_scale: float, random: Random) -> Iterator[View]:
    """Smaller, grey or compressed, at times."""
    scale = max(random.uniform(0.2, 1), least_scale) if chance(random, 0.4) else 1
    is_grey, is_compressed = chance(random, 0.1), scale < 0.6 and chance(random, 0.5)
    for image, box in shown:
        if scale < 1:
            image = cv2.resize(cv2.blur(image, (round(1 / scale),) * 2), None, fx=scale, fy=scale)
        if is_grey:
            image = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
        if is_compressed:
            image = cv2.imdecode(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 50])[1], -1)
        yield np.atleast_3d(image), None if box is None else scale * box


def _follow(shown: Iterator[View], dt: float, listener: _Listener, random: Random) -> None:
    (image, box), state = next(shown), np.zeros(POSE_SIZE, np.float32)
    state[:4] = *box_math.centres(box), *box_math.sides(box)
    settings = TargetTrackerSettings(seed=int(random.integers(1000)))
    pursuit, scout = Pursuit(Backend(), settings, image, state, judges=listener), Scout(0)
    for image, box in shown:
        listener.turn_to(box)
        pursuit.step(image, dt, scout.look(image, pursuit.wants_movers, dt))
