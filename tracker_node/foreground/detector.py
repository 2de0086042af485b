"""The front half of the loop: frame in, masks and regions out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.evidence import Evidence, VotedEvidence
from tracker_node.foreground.regions import Regions
from tracker_node.foreground.subband_choice import SubbandChoice
from tracker_node.foreground.upkeep import BackgroundUpkeep
from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Band, Shape, Transform

# When most of the frame changes, the camera is covered, dazzled or turned. Tracks coast, and if it
# lasts, the new view becomes the background.
_LARGEST_CHANGE = 0.6
_BLIND_TIME = 0.4
_SAME_COLOUR = 1.0  # as a multiple of the contrast floor
_NEW_COLOUR = 3.0
_SWAY = 2  # cells
_EXPOSURE_MEMORY = 30.0  # seconds in which a new exposure becomes the normal one


@dataclass(frozen=True)
class DetectorParts:
    transform: Callable[[Backend, Shape, FilterBank, int], Transform]
    choice: SubbandChoice
    evidence: type[Evidence] = VotedEvidence


@dataclass(frozen=True)
class DetectorTuning:
    wavelet: str
    subbands: int
    sigmas: float
    floor: float
    memory: float


class ForegroundDetector:
    def __init__(
        self, backend: Backend, shape: Shape, parts: DetectorParts, tuning: DetectorTuning
    ) -> None:
        self._backend, self._choose, self._subbands = backend, parts.choice, tuning.subbands
        colour = parts.evidence.uses_colour
        bank = FilterBank.named(tuning.wavelet).in_grey_levels()
        self.transform = parts.transform(backend, shape, bank, 2 if colour else 0)
        finest = self.transform.stacks[0]
        self.grid: Shape = finest.shape[1], finest.shape[2]
        self.background = BackgroundModel(
            backend, self.transform, tuning.sigmas, tuning.floor, tuning.memory
        )
        self.evidence = parts.evidence(
            backend, self.transform, self.background, len(self.transform.bands)
        )
        self.upkeep = BackgroundUpkeep(backend, self.background, finest[0])
        self.regions = Regions(backend, self.grid)
        self.colour_bins = backend.zeros(self.grid, np.uint8)
        self.chosen: list[Band] = []
        self._luma = backend.zeros(shape)
        self._chroma = finest[-2:] if colour else backend.zeros((2, *self.grid))
        self._everywhere = backend.upload(np.ones(self.grid, np.uint8))
        self._exposure = 1.0
        self._blind = 0.0

    def start(self, image: Array) -> None:
        """Take a frame as the background."""
        self._decompose(image)
        self.background.restart()

    def detect(self, image: Array, dt: float) -> None:
        self._decompose(image)
        self.background.match_exposure()
        self._exposure = (self._exposure * self.background.gain_step) ** np.exp(
            -dt / _EXPOSURE_MEMORY
        )
        self.chosen = self._choose(self.transform.bands, self.background, self._subbands)
        self.evidence.gather(self.chosen)
        self.upkeep.watch(self.evidence, dt)
        self.regions.label(self.evidence.foreground)
        self._blind = self._blind + dt if self.regions.coverage > _LARGEST_CHANGE else 0.0
        if self._blind:
            self.evidence.blank()
            self.regions.label(self.evidence.foreground)
        self._backend.colour.bin_colours(
            self.transform.stacks[0][0], self._chroma, self._exposure, self.colour_bins
        )

    def histograms(self, boxes: Array, only_foreground: bool = True) -> Array:
        mask = self.evidence.foreground if only_foreground else self._everywhere
        return self._backend.likelihood.count_colours(mask, self.colour_bins, boxes)

    def novelty(self, boxes: Array) -> Array:
        """The share of each box's foreground whose colour is nowhere in the background nearby."""
        finest = self.transform.stacks[0]
        gain, _, floor = self.background.test
        bands = [0, len(finest) - 2, len(finest) - 1] if self.evidence.uses_colour else [0]
        return self._backend.regions.measure_novelty(
            self.evidence.foreground,
            finest,
            self.background.means[0],
            np.array(bands, np.int32),
            (gain, _SAME_COLOUR * floor, _NEW_COLOUR * floor),
            _SWAY,
            boxes,
        )

    def learn(self, held: Array, dt: float) -> None:
        if self._blind > _BLIND_TIME:
            self.background.restart()
            self.upkeep.restart()
            self._blind = 0.0
        elif not self._blind:
            self.upkeep.learn(self.evidence, held, dt)

    def _decompose(self, image: Array) -> None:
        kernels, pixels = self._backend.colour, self._backend.upload(image)
        if pixels.ndim == 2:
            kernels.grey_to_luma(pixels, self._luma)
        else:
            kernels.bgr_to_luma(pixels, self._luma)
            if self.evidence.uses_colour:
                kernels.bgr_to_chroma(pixels, self._chroma)
        self.transform.apply(self._luma)
