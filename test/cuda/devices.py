"""What the CUDA tests share."""

import importlib
import itertools

import numpy as np

from tracker_node.kernels.backend import TOPICS
from tracker_node.kernels.cuda.kernel import Kernel
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.multi.reporting import report
from tracker_node.tracking.multi.scene import Scene
from tracker_node.tracking.target.methods import TARGET_METHODS

EVERY_METHOD = [
    *(MultiTrackerSettings(method=name) for name in METHODS),
    *(TargetTrackerSettings(method=name) for name in TARGET_METHODS),
    TargetTrackerSettings(method="selective_bat", histogram_range="adaptive"),
]


def all_kernels():
    return {
        f"{topic}.{name}": each
        for topic in TOPICS
        for name, each in vars(
            importlib.import_module(f"tracker_node.kernels.cuda.{topic}")
        ).items()
        if isinstance(each, Kernel)
    }


def squares(count, frames, side=10):
    """Textured squares, one to a lane, that come in from the left."""
    random, lane = np.random.default_rng(0), side + 11
    ground = random.integers(100, 130, (count * lane + 2, 3 * frames + 5, 3), np.uint8)
    sprite = random.integers(0, 60, (side, side, 3), np.uint8) + np.uint8([0, 0, 190])
    for step in range(frames):
        image = ground.copy()
        for index in range(count):
            place = image[6 + index * lane :, max(3 * step - side, 0) : 3 * step][:side]
            place[...] = sprite[:, side - place.shape[1] :]
        yield image


def tracks_on(backend, frames, **settings):
    """A MultiTracker's loop, without the start-up check that the simulator is too slow for."""
    frames = iter(frames)
    scene = Scene(backend, MultiTrackerSettings(**settings), next(frames), 1, itertools.count(1))
    for frame in frames:
        scene.step(frame, 0.1, None)
        yield report(scene, frame.shape)
