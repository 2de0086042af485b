"""Running the product over clips, so that what is fitted on is what the product will see."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fitting.examples import Labels, crop
from fitting.lives import LifeRecorder
from fitting.shots import UNKNOWN, Random, Shot, chance
from tracker_node.filters.boxes import centres, ious
from tracker_node.foreground.evidence import NOTHING, PEAK, Sight
from tracker_node.foreground.fitted import FittedFrontEnd
from tracker_node.kernels import Array, Backend
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.multi.scene import Scene

_ON_CLUTTER, _ON_OBJECT = 0.4, 0.8  # the chance of a crop there, if there is any and none yet


def rehearse(
    shots: Iterator[Shot], weights: Path, random: Random
) -> tuple[list[Array], list[Array]]:
    """A clip's examples for the network, and the lives of its tracks."""
    settings = MultiTrackerSettings(weights=str(weights), particles=64, max_objects=64)
    scene = Scene(Backend(), settings, next(shots).image, itertools.count(1))
    recorder, examples = LifeRecorder(scene), []
    for index, shot in enumerate(shots):
        recorder.shot = shot
        scene.step(shot.image, shot.dt, None)
        # The first frames differ most from each other.
        if chance(random, np.clip(9 / (index + 15), 0.17, 0.38)) and _is_telling(scene, shot):
            examples.append(_example(scene, shot, random))
    return examples, recorder.lives()


def _is_telling(scene: Scene, shot: Shot) -> bool:
    was_read = scene.evidence.sight is Sight.NEW and scene.evidence.regions is not NOTHING
    return was_read and bool((shot.owners != UNKNOWN).any())


def _example(scene: Scene, shot: Shot, random: Random) -> Array:
    assert isinstance(scene.front_end, FittedFrontEnd)
    inputs, regions = scene.front_end.network.inputs, scene.evidence.regions
    labels = Labels(shot, inputs.cells[:, 1:-1, 1:-1])
    is_wrong = ious(regions.boxes, labels.boxes).max(axis=1) < 0.2
    clutter = regions.boxes[is_wrong & (regions.cues[:, PEAK] > 0.3)]
    if len(clutter) and chance(random, _ON_CLUTTER):
        centre = centres(random.choice(clutter))
    elif len(labels.shown) and chance(random, _ON_OBJECT):
        centre = centres(labels.boxes[random.choice(labels.shown)])
    else:
        centre = random.random(2) * scene.front_end.grid[::-1]
    return crop(random, labels, inputs, centre)
