"""Whether a GPU is worth taking, timed at the real frame size and remembered on disk."""

import hashlib
import itertools
import json
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import cv2
import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.particles import POSE_SIZE
from tracker_node.kernels.cache import cache_root, store
from tracker_node.kernels.gpu import driver_version
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.runtime.sample_clips import AnySettings
from tracker_node.tracking.settings import LIVE_SETTINGS
from tracker_node.tracking.target.pursuit import Pursuit
from tracker_node.tracking.target_settings import TargetTrackerSettings
from tracker_node.version import VERSION

_SETTLING, _TIMED, _INTERVAL = 6, 10, 0.1  # frames, frames and seconds
# A GPU frees the CPU if it needs this share of its time, and is at most this much slower.
_FREEING = 0.6
_SLOWER = 1.5


class Cost(NamedTuple):
    """Of a frame, in milliseconds."""

    wall: float
    cpu: float  # of all the process's threads


class Race(NamedTuple):
    on_cpu: Cost
    on_gpu: Cost

    @property
    def favours_gpu(self) -> bool:
        cpu, gpu = self
        frees = gpu.cpu <= _FREEING * cpu.cpu and gpu.wall <= _SLOWER * cpu.wall
        return gpu.wall < cpu.wall or frees

    def __str__(self) -> str:
        words = "{:.1f} ms a frame with {:.1f} ms of CPU time"
        return f"{words.format(*self.on_gpu)}, against the CPU's {words.format(*self.on_cpu)}"


def race(gpu: Backend, settings: AnySettings, shape: tuple[int, ...]) -> Race:
    chosen = settings.model_dump(exclude={"seed", *LIVE_SETTINGS})
    case = repr((VERSION, gpu.hardware, driver_version(), cv2.getNumThreads(), shape, chosen))
    root, name = cache_root(), hashlib.sha256(case.encode()).hexdigest()[:16]
    path = root and root / "races" / f"{name}.json"
    if path:
        with suppress(OSError, TypeError, ValueError):
            return Race(*(Cost(*map(float, each)) for each in json.loads(path.read_text())))
    result = Race(_cost(Backend(), settings, shape), _cost(gpu, settings, shape))
    if path:
        store(path, json.dumps(result).encode())
    return result


def _cost(backend: Backend, settings: AnySettings, shape: tuple[int, ...]) -> Cost:
    """On a generated clip, in which a square crosses a textured ground."""
    coarse = np.random.default_rng(0).integers(60, 160, (24, 32, shape[2]), np.uint8)
    ground, side = cv2.resize(coarse, shape[1::-1]).reshape(shape), min(shape[:2]) // 6
    step, costs = _starter(backend, settings, ground, side), []
    for index in range(_SETTLING + _TIMED):
        frame = _with_square(ground, side, index + 1)
        wall, cpu = time.perf_counter(), time.process_time()
        step(frame)
        costs.append((time.perf_counter() - wall, time.process_time() - cpu))
    walls, cpus = 1000 * np.transpose(costs[_SETTLING:])
    # The time of other threads is booked in lumps, which a median would miss.
    return Cost(float(np.median(walls)), float(cpus.mean()))


def _starter(
    backend: Backend, settings: AnySettings, ground: Array, side: int
) -> Callable[[Array], None]:
    if isinstance(settings, TargetTrackerSettings):
        state = np.zeros(POSE_SIZE, np.float32)
        state[:4] = 1.5 * side, 1.5 * side, side, side
        pursuit = Pursuit(backend, settings, _with_square(ground, side, 0), state)
        return lambda frame: pursuit.step(frame, _INTERVAL)

    scene = Scene(backend, settings, ground, itertools.count(1))
    return lambda frame: scene.step(frame, _INTERVAL, None)


def _with_square(ground: Array, side: int, step: int) -> Array:
    frame, left = ground.copy(), side + step * side // 6
    frame[side : 2 * side, left : left + side] = ground[:side, :side] + 95
    return frame
