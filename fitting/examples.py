"""Crops of the product's own planes, with what the network should make of them."""

from pathlib import Path

import cv2
import numpy as np

from fitting.shots import UNKNOWN, UNLABELLED, Random, Shot
from tracker_node.foreground.network import WAVELET_LEVELS, Inputs
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.network import REACH
from tracker_node.kernels.arithmetic.planes import LEVEL_PLANES, PLANES
from tracker_node.motion.blocks import MOTION_PLANES

HEIGHT, WIDTH = 96, 128  # cells
STEPS = 127  # of a stored plane, from 0 to 1
# The network's inputs: the side of a place in cells, and the number of planes.
INPUTS = {
    "level1": (1, len(PLANES)),
    **{f"level{level}": (1 << level - 1, len(LEVEL_PLANES)) for level in WAVELET_LEVELS},
    "motion": (BLOCK, len(MOTION_PLANES)),
}
_COARSEST = max(side for side, _ in INPUTS.values())
EXAMPLE = np.dtype(
    [
        *(
            (name, "i1", (HEIGHT // side, WIDTH // side, count))
            for name, (side, count) in INPUTS.items()
        ),
        ("target", "u1", (HEIGHT, WIDTH)),  # in halves
        ("weight", "f2", (HEIGHT, WIDTH)),  # negative where the background is not certain
        ("edges", "f2", (HEIGHT // 2, WIDTH // 2, 4)),
        ("owners", "u1", (HEIGHT // 2, WIDTH // 2)),
        ("edge_weight", "f2", (HEIGHT // 2, WIDTH // 2)),
    ]
)
_USUAL_CELLS = 150  # of an object whose cells have a weight of 1
_TELLING = [PLANES.index(name) for name in ("change", "tint", "recent change", "new slope")]
_LEAST_EVIDENCE = 0.17  # the mean over an object of the strongest of those


def open_examples(path: Path) -> Array:
    return np.memmap(path, EXAMPLE, "r")


class Labels:
    """A shot's labels on the grid of cells."""

    def __init__(self, shot: Shot, planes: Array) -> None:
        quarters = np.array([shot.owners[i::2, j::2] for i in (0, 1) for j in (0, 1)])
        objects = np.where(quarters < UNLABELLED, quarters, 0)
        self.owners, self.target = objects.max(axis=0), np.minimum((objects > 0).sum(axis=0), 2)
        worst = quarters.max(axis=0)
        self.weight = np.select([worst == UNKNOWN, worst == UNLABELLED], [0.0, -1.0], 1.0)
        cells = np.bincount(self.owners.ravel(), minlength=256)
        evidence = np.abs(planes[_TELLING]).max(axis=0)
        shown = np.bincount(self.owners.ravel(), evidence.ravel(), 256) > _LEAST_EVIDENCE * cells
        # What has not moved yet, or looks just like the ground, can only be guessed at.
        shown[[each for each in range(256) if each not in shot.boxes]] = False
        self.boxes = np.zeros((256, 4))
        for number, box in shot.boxes.items():
            self.boxes[number] = box / 2
        self.shown = np.flatnonzero(shown)
        self.shares = shown * np.clip((_USUAL_CELLS / np.maximum(cells, 1)) ** 0.5, 0.5, 6)
        self.weight = np.where(self.owners > 0, self.shares[self.owners], self.weight)


def crop(random: Random, labels: Labels, inputs: Inputs, centre: Array) -> Array:
    """An example that holds the `centre`."""
    room = np.subtract(labels.owners.shape, (HEIGHT, WIDTH))
    wanted = centre[::-1] - np.array([HEIGHT, WIDTH]) * random.uniform(0.25, 0.75, 2)
    top, left = np.clip(wanted, 0, room).astype(int) // _COARSEST * _COARSEST
    window = np.s_[top : top + HEIGHT, left : left + WIDTH]
    example = np.zeros((), EXAMPLE)
    stacks = inputs.cells.transpose(1, 2, 0), *inputs.levels, inputs.motion
    for (name, (side, _)), stack in zip(INPUTS.items(), stacks, strict=True):
        part = stack[1 + top // side :, 1 + left // side :][: HEIGHT // side, : WIDTH // side]
        example[name] = np.rint(STEPS * np.clip(part, -1, 1))
    example["target"], example["weight"] = labels.target[window], labels.weight[window]
    owners = cv2.dilate(labels.owners[window], np.ones((2, 2), np.uint8), anchor=(0, 0))[::2, ::2]
    boxes = np.clip(labels.boxes - (left, top) * 2, 0, (WIDTH, HEIGHT) * 2)[owners]
    places = 2.0 * np.indices(owners.shape[::-1]).T + 1
    distances = np.concatenate([places - boxes[..., :2], boxes[..., 2:] - places], axis=2)
    example["edges"] = np.log(np.maximum(distances + REACH, 1))
    example["owners"] = owners
    example["edge_weight"] = labels.shares[owners] ** 1.3
    return example
