"""A frame in, and the masks of the chosen subbands and their regions out."""

from collections.abc import Callable

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.evidence import (
    CUES,
    FILL,
    MEAN,
    PEAK,
    Evidence,
    Feedback,
    FrontEnd,
    Measurements,
    Setup,
    Sight,
    Tuning,
    whole_cells,
)
from tracker_node.foreground.subbands.background import BackgroundModel
from tracker_node.foreground.subbands.canvas import Canvas
from tracker_node.foreground.subbands.choice import SubbandChoice
from tracker_node.foreground.subbands.groups import cut_groups
from tracker_node.foreground.subbands.masks import VotedMasks
from tracker_node.foreground.subbands.regions import Regions
from tracker_node.foreground.subbands.size_model import SizeModel
from tracker_node.foreground.subbands.upkeep import BackgroundUpkeep
from tracker_node.kernels import Array, Backend
from tracker_node.motion.camera import CameraMotion, CameraMove, CameraState
from tracker_node.motion.homography import IDENTITY
from tracker_node.motion.parallax import FormerPlaces
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Band, Shape, Transform

_LARGEST_CHANGE = 0.6  # the share of the frame past which the camera is covered, dazzled or turned
_LEAST_CELLS = 3
_EDGE_ERROR = 0.25  # box sides; shadows and specks stretch a region, so the particles decide


class SubbandFrontEnd(FrontEnd):
    def __init__(
        self,
        transform: Callable[[Backend, Shape, FilterBank, int], Transform],
        choice: SubbandChoice,
        masks: type[VotedMasks],
        backend: Backend,
        setup: Setup,
        tuning: Tuning,
    ) -> None:
        super().__init__(backend, transform(backend, setup.shape[:2], setup.bank, 0), tuning)
        bands, self._setup, self._choose = self.transform.bands, setup, choice
        self._luma, self._no_chroma = backend.zeros(setup.shape[:2]), backend.zeros((2, *self.grid))
        self._background = BackgroundModel(backend, self.transform, tuning)
        self._masks = masks(backend, self._background, self.grid, len(bands))
        self._upkeep = BackgroundUpkeep(backend, self._background, self.transform.stacks[0][0])
        self._camera = CameraMotion(backend, self.grid, setup.follows_camera)
        self._canvas = Canvas(backend, self.transform, self._background, self._upkeep)
        self._regions, self._sizes = Regions(backend, self.grid), SizeModel(self.grid)
        self._maps = backend.zeros((len(bands), *self.grid), np.uint8)
        self._bins = backend.zeros(self.grid, np.uint8)
        self._chosen: list[Band] = []

    def start(self, image: Array) -> None:
        self._backend.colour.to_luma(image, self._luma)
        self.transform.apply(self._luma)
        self._camera.start(self._luma, self.transform.cell_size)
        self._canvas.restart()
        self._background.restart()
        self._upkeep.distrust()
        self._backend.arrays.fill(self.probability, 0)
        self._dt = self._waited = 0.0

    def observe(self, image: Array, dt: float, at_rest: FormerPlaces | None = None) -> Evidence:
        camera, background, self._waited = self._camera, self._background, self._waited + dt
        background.tuning = self.tuning
        self._backend.colour.to_luma(image, self._luma)
        fit = camera.register(camera.follow(self._luma, self.transform.cell_size))
        move = camera.accept(fit, dt) if fit else camera.latest._replace(homography=IDENTITY)
        self._canvas.lay(self._luma, move)
        background.match_exposure()
        if not background.settle_in():
            return self._start_again(image)
        self._chosen = self._choose(self.transform.bands, background, self._setup.subbands)
        self._masks.gather(self._chosen, self._watched)
        self._upkeep.watch(self._masks.foreground, dt)
        self._regions.label(self._masks.foreground, self._upkeep.still)
        if self._regions.coverage > _LARGEST_CHANGE or (
            not fit and move.state is CameraState.MOVING
        ):
            if not self._is_lost_for_good(self._waited - dt):
                return Evidence(Sight.BLIND, CameraMove(CameraState.LOST, agreement=0.0))
            return self._start_again(image)
        self._dt, self._waited = self._waited, 0.0
        self._show_in_frame()
        return Evidence(Sight.NEW, move, self._measure())

    def learn(self, feedback: Feedback) -> None:
        """What has become background needs no order: it is no longer held, and rests."""
        if self._dt:
            self._sizes.learn(self._boxes, feedback.held, self._dt)
            held = whole_cells(self._canvas.onto_canvas(feedback.held))
            self._upkeep.learn(
                self._masks.changed, held, self._dt, self._camera.latest.state is CameraState.STILL
            )

    def differences(self) -> dict[str, Array]:
        download, gain = self._backend.download, self._background.gain
        levels = zip(self.transform.stacks, self._background.means, strict=True)
        stacks = [np.abs(download(now) - gain * download(mean)) for now, mean in levels]
        return {band.name: stacks[band.stack][band.index] for band in self.transform.bands}

    def chosen_subbands(self) -> list[str]:
        return [band.name for band in self._chosen]

    def _start_again(self, image: Array) -> Evidence:
        self.start(image)
        return Evidence(Sight.NEW, CameraMove(CameraState.LOST, agreement=0.0))

    def _show_in_frame(self) -> None:
        self.layers = {band.name: self._maps[index] for index, band in enumerate(self._chosen)}
        for mask, layer in zip(self._masks.stack, self.layers.values(), strict=False):
            self._canvas.show(mask, 255, layer)
        self._canvas.show(self._masks.foreground, 255, self.probability)
        luma, step = self.transform.stacks[0][0], self._background.gain_step
        self._bin_colours(luma, self._no_chroma, step, self._dt, self._bins)
        self._canvas.show(self._bins, 1, self.colour_bins)

    def _measure(self) -> Measurements:
        table, limit = self._regions.measure(), self._setup.most_regions
        largest = np.argsort(-table[:, 4], kind="stable")[:limit]
        largest = largest[table[largest, 4] >= _LEAST_CELLS]
        boxes, shares = cut_groups(self._regions.runs, table, largest, self._sizes.line, limit)
        self._boxes = boxes = self._canvas.into_frame(boxes)
        cues, velocities = (np.zeros((len(boxes), n), np.float32) for n in (len(CUES), 3))
        cues[:, PEAK], cues[:, MEAN], cues[:, FILL] = 1, 1 - shares[:, 0], shares[:, 1]
        velocities[:, 2] = np.inf
        deviations = np.tile(_EDGE_ERROR * box_math.sides(boxes), 2)
        return Measurements(boxes, deviations, velocities, cues, self._histograms(boxes))
