"""What the CUDA tests share."""

import functools
import itertools
import operator
from collections import Counter

import numpy as np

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


def squares(count, frames, side=10):
    """Textured squares, one to a lane, that come in from the left and the right in turn."""
    random, lane = np.random.default_rng(0), side + 11
    ground = random.integers(100, 130, (count * lane + 2, 3 * frames + 5, 3), np.uint8)
    sprite = random.integers(0, 60, (side, side, 3), np.uint8) + np.uint8([0, 0, 190])
    for step in range(frames):
        image = ground.copy()
        for index in range(count):
            rows = image[6 + index * lane :, :: -1 if index % 2 else 1][:side]
            place = rows[:, max(3 * step - side, 0) : 3 * step]
            place[...] = sprite[:, side - place.shape[1] :]
        yield image


def tracks_on(backend, frames, **settings):
    """A MultiTracker's loop on a given back end."""
    frames = iter(frames)
    scene = Scene(backend, MultiTrackerSettings(**settings), next(frames), itertools.count(1))
    for frame in frames:
        scene.step(frame, 0.1, None)
        yield report(scene, frame.shape)


def busiest(device, steps, skipped):
    """The most of each of the driver's counts in one of the `steps`, after the `skipped` ones."""
    counts, before = [], Counter(device.counts)
    for _ in steps:
        counts.append(device.counts - before)
        before = Counter(device.counts)
    return functools.reduce(operator.or_, counts[skipped:])
