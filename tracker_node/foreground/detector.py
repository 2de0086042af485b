"""The front half of the loop: frame in, masks and regions out."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tracker_node.foreground.background import BackgroundModel, BackgroundTuning
from tracker_node.foreground.canvas import Canvas
from tracker_node.foreground.cues import CueReader
from tracker_node.foreground.evidence import Evidence, VotedEvidence
from tracker_node.foreground.expected import Expected
from tracker_node.foreground.motion_reader import MotionReader
from tracker_node.foreground.recognition import Recogniser
from tracker_node.foreground.regions import Regions
from tracker_node.foreground.stabiliser import CameraState
from tracker_node.foreground.subband_choice import SubbandChoice
from tracker_node.foreground.upkeep import BackgroundUpkeep
from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Band, Shape, Transform

# When most of the frame changes, the camera is covered, dazzled or turned. Tracks coast, and if it
# lasts, the new view becomes the background.
_LARGEST_CHANGE = 0.6
_BLIND_TIME = 0.4
_BLANK_TIME = 5.0  # a view that is all black or white is seldom the one that stays
# Seconds for which what a camera has seen stays good, if it cannot be kept in register.
_MOVING_MEMORY = 2.0
_EXPOSURE_MEMORY = 30.0  # seconds in which a new exposure becomes the normal one


@dataclass(frozen=True)
class DetectorParts:
    transform: Callable[[Backend, Shape, FilterBank, int], Transform]
    choice: SubbandChoice
    evidence: type[Evidence] = VotedEvidence
    coarse_levels: int = 0  # that vouch for the finest, besides the transform's own
    follows_tone: bool = False  # and the scene's contrast, not only the gain
    choice_frames: int = 1  # for which a choice of subbands stands


@dataclass(frozen=True)
class DetectorTuning:
    wavelet: str
    subbands: int
    background: BackgroundTuning
    follows_camera: bool


class ForegroundDetector:
    def __init__(
        self,
        backend: Backend,
        frame_shape: tuple[int, ...],
        factor: int,
        parts: DetectorParts,
        tuning: DetectorTuning,
    ) -> None:
        """Frames are (rows, columns, 1 or 3), and are first shrunk by `factor`."""
        shape, self._factor = (frame_shape[0] // factor, frame_shape[1] // factor), factor
        self._shrunk = backend.zeros((*shape, frame_shape[2]), np.uint8) if factor > 1 else None
        self._coloured = parts.evidence.uses_colour and frame_shape[2] == 3
        self._backend, self._choose, self._subbands = backend, parts.choice, tuning.subbands
        colour = parts.evidence.uses_colour
        bank = FilterBank.named(tuning.wavelet).in_grey_levels()
        self.transform = parts.transform(backend, shape, bank, 2 if colour else 0)
        finest = self.transform.stacks[0]
        self.grid: Shape = finest.shape[1], finest.shape[2]
        self.background = BackgroundModel(
            backend, self.transform, parts.coarse_levels, parts.follows_tone, tuning.background
        )
        self.evidence = parts.evidence(
            backend, self.transform, self.background, len(self.transform.bands)
        )
        self.upkeep = BackgroundUpkeep(backend, self.background, finest[0])
        self._cues = CueReader(backend, finest, self._coloured, self.background, self.evidence)
        self.regions = Regions(backend, self.grid)
        self.colour_bins = self.evidence.colour_bins
        self.chosen: list[Band] = []
        self._choosing = itertools.cycle([True] + [False] * (parts.choice_frames - 1))
        self._luma = backend.zeros(shape)
        self._chroma = finest[-2:]  # only if it is `_coloured`
        self._everywhere = backend.upload(np.ones(self.grid, np.uint8))
        self._exposure = 1.0
        self._blind = self._settled = 0.0
        self._assumes_exposure = False  # in this frame
        self._canvas = Canvas(backend, self.transform, self.background, self.upkeep)
        self.stabiliser, self._follows_camera = self._canvas.stabiliser, tuning.follows_camera
        self.flow = MotionReader(backend, finest[0], self.background, self.stabiliser)
        self._recogniser = Recogniser(backend)
        self.canvas_move: Array | None = None  # in this frame

    def start(self, image: Array) -> None:
        """Take a frame as the background."""
        self._take(image)
        self._analyse()
        self.background.restart()

    def register(self, image: Array, objects: Array, dt: float) -> None:
        """Lay the next frame on the canvas. The boxes of `objects` say nothing of the camera."""
        self._take(image)
        self._chooses = next(self._choosing)
        self.background.tones.observe(image, dt)
        self._decompose(objects, dt)
        self._settled = self._settled + dt if self.stabiliser.state is CameraState.STILL else 0.0
        self._exposure = (self._exposure * self.background.gain_step) ** math.exp(
            -dt / _EXPOSURE_MEMORY
        )

    def detect(self, expected: Expected | None, dt: float) -> None:
        """Find that frame's regions: by change alone, unless told what is `expected`."""
        evidence, guide = self.evidence, None
        if expected and self.stabiliser.state is CameraState.MOVING:
            guide = self.flow.observe(expected, self.canvas_move, dt)
        else:
            self.flow.pause()
        if not self._assumes_exposure:
            self._choose_subbands()
        evidence.gather(self.chosen, guide, self._exposure)
        self.upkeep.watch(evidence, dt)
        self.upkeep.find_resting()
        if expected:
            self._recogniser.restore(expected, evidence, blind=False)
        self.regions.label(evidence.foreground, self.upkeep.still)
        lost = self.stabiliser.state is CameraState.LOST or self.regions.coverage > _LARGEST_CHANGE
        self._blind = self._blind + dt if lost else 0.0
        if lost:
            evidence.blank()
            self.flow.pause()
            if expected:
                self._recogniser.restore(expected, evidence, blind=True)
            self.regions.label(evidence.foreground, self.upkeep.still)
        if expected:
            self._fill_faint_objects(expected)
        if self._assumes_exposure:
            self.background.correct_exposure()
            self._exposure *= self.background.gain_step
            self._choose_subbands()  # for the next frame

    @property
    def is_blind(self) -> bool:
        """Whether the frame cannot be compared with the background."""
        return self._blind > 0

    def histograms(self, boxes: Array, only_foreground: bool = True) -> Array:
        mask = self.evidence.foreground if only_foreground else self._everywhere
        return self._backend.likelihood.count_colours(mask, self.colour_bins, boxes)

    def examine(self, boxes: Array, resting: Array, gaps: Array) -> tuple[Array, Array, Array]:
        """The histograms and the cues of `boxes`, and the histograms of all that is in `gaps`."""
        with self._backend.deferring():
            histograms = self.histograms(boxes)
            grounds = self.histograms(gaps, False) if len(gaps) else histograms[:0]
        still = self.stabiliser.state is CameraState.STILL
        cues = self._cues.read(boxes, resting, self.flow.cues(self.regions.runs, boxes), still)
        return histograms, cues, grounds

    def watches(self, points: Array) -> Array:
        """Which points lie in the region of interest."""
        x, y = np.clip(points, 0, (self.grid[1] - 1, self.grid[0] - 1)).astype(int).T
        return self.evidence.region[y, x] > 0

    def is_settled(self, seconds: float) -> bool:
        """Whether the camera has been still for so long."""
        return self._settled > seconds

    def learn(self, held: Array, sure: Array, dt: float) -> None:
        """The background is kept in the `held` boxes, of which some are `sure` to be objects."""
        if self._blind > _BLANK_TIME or (self._blind > _BLIND_TIME and not self._is_blank()):
            self._start_again()
        elif not self._blind:
            memory = _MOVING_MEMORY if self.flow.is_adrift else None
            self.upkeep.prove(sure)
            self.upkeep.learn(self.evidence, held, dt, memory, self.is_settled(0.0))

    def _choose_subbands(self) -> None:
        if self._chooses:
            self.chosen = self._choose(self.transform.bands, self.background, self._subbands)

    def _fill_faint_objects(self, expected: Expected) -> None:
        faint, evidence = self.flow.faint_objects(expected, self.regions.runs), self.evidence
        if faint is not None:
            evidence.fill_blocks(faint)
            self.regions.add_blocks(faint & ~evidence.shadows.blocks)

    def _is_blank(self) -> bool:
        luma, exposure = self.transform.stacks[0][0], np.zeros(2, np.float32)
        self._backend.background.measure_gain(luma, luma, max(len(luma) // 16, 1), 0.0, exposure)
        return not exposure[0]

    def _start_again(self) -> None:
        """Make the frame itself the canvas and the background."""
        self._analyse()
        self.background.restart()
        self.upkeep.distrust()
        self._canvas.restart()
        self.flow.pause()
        self._blind = 0.0

    def _take(self, image: Array) -> None:
        self._image = self._backend.send(image)
        if self._shrunk is not None:
            self._backend.colour.shrink(self._image, self._factor, self._shrunk)
            self._image = self._shrunk

    def _analyse(self) -> None:
        """Decompose the frame as it is."""
        if self._coloured:
            self.transform.apply_to_colours(self._image, self._luma)
        else:
            self._convert()
            self.transform.apply(self._luma)

    def _convert(self) -> None:
        if self._coloured:
            self._backend.colour.to_luma_and_chroma(self._image, self._luma, self._chroma)
        else:
            self._backend.colour.to_luma(self._image, self._luma)

    def _decompose(self, objects: Array, dt: float) -> None:
        stabiliser, self.canvas_move, self._assumes_exposure = self.stabiliser, None, False
        still = stabiliser.state is CameraState.STILL
        luma = self.transform.stacks[0][0]
        if still:
            self._analyse()
            self._survey_still_view(luma, objects)
        if not still or (self._follows_camera and stabiliser.is_stirred(luma, objects, dt)):
            self._convert()
            stabiliser.follow(self._luma, objects, dt)
            if stabiliser.state is not CameraState.STILL:
                self._survey_moving_view(None if still else stabiliser.gain_step)
        if stabiliser.is_misled or not self.background.settle_in():
            self._start_again()
            self.canvas_move, self._assumes_exposure = None, False

    def _survey_moving_view(self, gain_step: float | None) -> None:
        if gain_step:
            self.background.assume_exposure(gain_step)
            self._assumes_exposure = True
        self.canvas_move = self._canvas.lay(self._luma, self._chroma if self._coloured else None)
        self.background.survey(self._chooses)
        if not gain_step:
            self.background.match_exposure()

    def _survey_still_view(self, luma: Array, objects: Array) -> None:
        with self._backend.deferring():
            self.background.survey(self._chooses)
            if self._follows_camera:
                self.stabiliser.survey(luma, objects)
        if self.background.match_exposure() and self._follows_camera:
            self.stabiliser.survey(luma, objects)
