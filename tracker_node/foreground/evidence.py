"""What a front end gives the tracks, and the one thing that it is told in return."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from tracker_node.appearance.histograms import HISTOGRAM_SHAPE
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, Backend
from tracker_node.motion.camera import CameraMove, CameraState
from tracker_node.motion.parallax import FormerPlaces
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Transform

CUES = (
    "peak",  # its highest probability, or a detector's score
    "mean",  # its mean probability
    "fill",  # the share of the box that it covers
    "doubt",  # of its edges, as a share of their distance
    "speed",  # against the scene around it, in cells a second
    "texture",  # from 0 to 1: how well its flow can be measured
)
PEAK, MEAN, FILL, DOUBT, SPEED, TEXTURE = range(len(CUES))
# Seconds after which a view that is not the background's replaces it, and one that is blank does.
_BLIND_TIME, _BLANK_TIME = 0.4, 5.0
_HELD_MARGIN = 0.08  # box sides
_EXPOSURE_MEMORY = 30.0  # seconds in which a new exposure becomes the normal one


class Measurements(NamedTuple):
    """Boxes that may be objects."""

    boxes: Array  # left, top, right, bottom
    deviations: Array  # of each edge
    velocities: Array  # x and y against the ground, and their deviation, which may be infinite
    cues: Array  # (boxes, CUES)
    histograms: Array  # to be read after the back end's next `collect`


NOTHING = Measurements(
    *(
        np.zeros((0, *each), np.float32)
        for each in ((4,), (4,), (3,), (len(CUES),), HISTOGRAM_SHAPE)
    )
)


class Sight(Enum):
    NEW = "new"
    REPEATED = "repeated"  # the picture of the frame before, sent again
    BLIND = "blind"  # the camera is covered, dazzled or swinging


class Evidence(NamedTuple):
    sight: Sight
    camera: CameraMove = CameraMove(CameraState.STILL)
    regions: Measurements = NOTHING


class Feedback(NamedTuple):
    """Boxes from the tracks. They say only where the background learns."""

    held: Array  # objects, which it must not take in
    settled: Array  # what has stood for so long that it is background now


def whole_cells(boxes: Array) -> Array:
    """With a margin for what the boxes miss."""
    grown = box_math.grown(boxes, _HELD_MARGIN * box_math.sides(boxes) + 1)
    return np.maximum(grown + 0.5, 0).astype(np.int32)


class Tuning(NamedTuple):
    """The settings that may change at any time."""

    threshold: float
    min_contrast: float
    background_time: float


@dataclass(frozen=True)
class Setup:
    shape: tuple[int, int, int]  # of the frames: rows, columns, and 1 or 3
    bank: FilterBank
    subbands: int
    follows_camera: bool
    most_regions: int
    weights: str


class FrontEnd(ABC):
    """Its maps are bytes on the grid, and hold until the next frame."""

    def __init__(self, backend: Backend, transform: Transform, tuning: Tuning) -> None:
        self._backend, self.transform, self.tuning = backend, transform, tuning
        self.grid: tuple[int, int] = transform.stacks[0].shape[1], transform.stacks[0].shape[2]
        self.probability = backend.zeros(self.grid, np.uint8)  # of showing an object, in 255ths
        self.layers: dict[str, Array] = {}  # such maps by name, for the particles to be weighed by
        self.colour_bins = backend.zeros(self.grid, np.uint8)
        self._exposure = 1.0
        self.watch_only(np.ones(self.grid, np.uint8))

    def watch_only(self, region: Array) -> None:
        self.region, self._watched = region, self._backend.upload(region)

    @abstractmethod
    def start(self, image: Array) -> None:
        """Take a frame as the background."""

    @abstractmethod
    def observe(self, image: Array, dt: float, at_rest: FormerPlaces | None = None) -> Evidence:
        """Take the next frame. `auto` alone uses the flow of the scene `at_rest`."""

    @abstractmethod
    def learn(self, feedback: Feedback) -> None:
        """Take a `NEW` frame into the background."""

    @abstractmethod
    def differences(self) -> dict[str, Array]:
        """On the host: each subband's absolute difference from its background."""

    @abstractmethod
    def chosen_subbands(self) -> list[str]: ...

    def motion(self) -> Array:
        """On the host: what `Inspection.motion` describes."""
        return np.zeros((*self.grid, 3), np.float32)

    def _bin_colours(self, luma: Array, chroma: Array, gain: float, dt: float, out: Array) -> None:
        """As they would be without recent changes of exposure, of which `gain` is the latest."""
        self._exposure = (self._exposure * gain) ** math.exp(-dt / _EXPOSURE_MEMORY)
        self._backend.colour.bin_colours(luma, chroma, self._exposure, out)

    def _is_lost_for_good(self, seconds: float) -> bool:
        if not _BLIND_TIME <= seconds < _BLANK_TIME:
            return seconds >= _BLANK_TIME
        # No gain can be measured in a frame that is all black or all white.
        luma, exposure = self.transform.stacks[0][0], np.zeros(2, np.float32)
        self._backend.background.measure_gain(luma, luma, max(len(luma) // 16, 1), 0.0, exposure)
        return bool(exposure[0])

    def _histograms(self, boxes: Array) -> Array:
        with self._backend.deferring():
            return self._backend.likelihood.count_colours(self.probability, self.colour_bins, boxes)
