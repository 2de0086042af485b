"""The front end of `auto`: a fitted network reads the wavelet pyramid's evidence of change and
motion, and gives each cell's likelihood ratio of showing an object."""

import math

import numpy as np

from tracker_node.foreground.attention import Attention
from tracker_node.foreground.evidence import (
    Evidence,
    Feedback,
    FrontEnd,
    Measurements,
    Setup,
    Sight,
    Tuning,
)
from tracker_node.foreground.memory import SUBBANDS, Memory
from tracker_node.foreground.network import Network
from tracker_node.foreground.votes import find_boxes
from tracker_node.foreground.weights import load_weights
from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.network import VOTE_SIZE
from tracker_node.kernels.arithmetic.planes import CB, LL
from tracker_node.motion.blocks import BlockMotion, MotionField
from tracker_node.motion.camera import CameraMotion, CameraMove, CameraState
from tracker_node.motion.homography import IDENTITY
from tracker_node.motion.parallax import FormerPlaces, parallax_of
from tracker_node.motion.patch_flow import blocks_of
from tracker_node.wavelets.discrete import FineTransform
from tracker_node.wavelets.transform import reduced

FITTED_WITH = Tuning(threshold=3.3, min_contrast=8.0, background_time=30.0)
# The odds that a cell needs grow as these powers of the settings, since flow has no contrast.
_THRESHOLD_POWER, _CONTRAST_POWER = 4.0, 2.0
# The most that a repeated picture differs, against the step before it: at most, and in a usual row.
# A scene that has come to rest still has its noise.
_REPEAT_STEPS = np.array([0.12, 0.5])
_LEAST_CHANGE = 4.0  # grey levels that call for a look
_SUSPECT_SHARE = 0.1  # of the view; if so much more has changed, the camera may have set off
_REPEAT_TIME = 0.35  # seconds after which it is rather a scene at rest


class FittedFrontEnd(FrontEnd):
    transform: FineTransform
    _waited: float  # seconds since the last new frame
    _last_steps: Array
    _checked_share: float  # of the view that had changed when the camera was last registered
    _moving: BlockMotion | None  # that frame's motion, if the camera has moved

    def __init__(self, backend: Backend, setup: Setup, tuning: Tuning) -> None:
        super().__init__(backend, FineTransform(backend, setup.shape[:2], setup.bank, 2), tuning)
        self._setup, self._frame = setup, self.transform.stacks[0]
        self._luma = backend.zeros(setup.shape[:2])
        self._camera = CameraMotion(backend, self.grid, setup.follows_camera)
        self._field, self._memory = MotionField(backend, self.grid), Memory(backend, self._frame)
        self._attention = Attention(backend, self.grid)
        due = self._attention.due
        self.network = Network(backend, self.grid, load_weights(setup.weights), due)
        self.layers = {"fitted": self.probability}
        self._votes = backend.zeros((*reduced(self.grid, 2), VOTE_SIZE), np.uint8)

    def start(self, image: Array) -> None:
        self._analyse(image)
        self._forget()

    def observe(self, image: Array, dt: float, at_rest: FormerPlaces | None = None) -> Evidence:
        self._waited += dt
        self._analyse(image)
        steps = self._memory.ask_for_steps()
        blocks = self._memory.ask_for_changes(self.probability, _LEAST_CHANGE / self._contrast)
        corners = None if self._camera.may_rest else self._camera.follow(self._frame[LL], 1)
        self._backend.collect()
        largest = np.sort(steps[0])[[-1, steps.shape[1] // 2]]
        if self._is_repeated(largest):
            return Evidence(Sight.REPEATED, self._camera.latest._replace(homography=IDENTITY))
        share, changed = (
            np.count_nonzero(blocks) / blocks.size,
            steps[1].sum() / self._frame[LL].size,
        )
        if corners is None and max(share - self._checked_share, changed) > _SUSPECT_SHARE:
            corners = self._camera.follow(self._frame[LL], 1)
        fit = None if corners is None else self._camera.register(corners)
        if fit is None and changed > 0.5:
            if not self._is_lost_for_good(self._waited - dt):
                return Evidence(Sight.BLIND, CameraMove(CameraState.LOST, agreement=0.0))
            self._forget()
            return Evidence(Sight.NEW, CameraMove(CameraState.LOST, agreement=0.0))
        self._dt, self._waited, self._last_steps = self._waited, 0.0, largest
        if corners is None:
            move = self._camera.rest(self._dt)
        else:
            move, self._checked_share = self._camera.accept(fit, self._dt), share
        if move.state is not CameraState.STILL:
            self._attention.forget()
        due = self._attention.choose(blocks, self.tuning, self._dt)
        parallax = None
        if at_rest and corners is not None and move.state is CameraState.MOVING:
            former = at_rest(blocks_of(self.grid), self._dt)
            parallax = None if former is None else parallax_of(former, move.homography, corners)
        motion = self._field.observe(self._frame[LL], move, self._dt, due, parallax)
        self._moving = None if move.state is CameraState.STILL else motion
        self._memory.follow(move, motion)
        return Evidence(Sight.NEW, move, self._measure(motion))

    def learn(self, feedback: Feedback) -> None:
        if self._dt:
            self._memory.learn(self.probability, feedback, self.tuning.background_time, self._dt)

    def differences(self) -> dict[str, Array]:
        return self._memory.differences()

    def chosen_subbands(self) -> list[str]:
        return list(SUBBANDS)

    def motion(self) -> Array:
        if self._moving is None:
            return super().motion()
        blocks = np.dstack(self._moving.speeds_and_fixed())
        cells = blocks.repeat(BLOCK, axis=0).repeat(BLOCK, axis=1)[: self.grid[0], : self.grid[1]]
        speed, fixed = cells.transpose(2, 0, 1)
        own = self._backend.download(self.probability) > 127
        fixed *= ~own
        return np.dstack([speed * (1 - fixed), speed * own, fixed])

    @property
    def _contrast(self) -> float:
        return FITTED_WITH.min_contrast / self.tuning.min_contrast

    def _is_repeated(self, steps: Array) -> bool:
        is_alike = self._last_steps[0] and (steps <= _REPEAT_STEPS * self._last_steps).all()
        return bool(is_alike and self._waited < _REPEAT_TIME)

    def _analyse(self, image: Array) -> None:
        if image.shape[2] == 3:
            self.transform.apply_to_colours(image, self._luma)
        else:
            self._backend.colour.to_luma(image, self._luma)
            self.transform.apply(self._luma)

    def _forget(self) -> None:
        self._camera.start(self._frame[LL], 1)
        self._field.start(self._frame[LL])
        self._memory.start()
        self._backend.arrays.fill(self.probability, 0)
        self._attention.forget()
        self._dt = self._waited = self._checked_share = 0.0
        self._last_steps = np.zeros(2)
        self._moving = None

    def _measure(self, motion: BlockMotion) -> Measurements:
        backend, network, tuning = self._backend, self.network, self.tuning
        contrast, due = self._contrast, self._attention.due
        self._memory.compare(contrast, due, network.inputs)
        backend.arrays.copy(motion.planes, network.inputs.motion)
        network.run()
        bias = _THRESHOLD_POWER * math.log(FITTED_WITH.threshold / tuning.threshold)
        bias += _CONTRAST_POWER * math.log(contrast)
        backend.network.read_outputs(
            network.output, bias, self._watched, due, self.probability, self._votes
        )
        votes = backend.download(self._votes)  # and with them the exposure
        gain = float(self._memory.exposure[0])
        self._bin_colours(self._frame[LL], self._frame[CB:], gain, self._dt, self.colour_bins)
        found = find_boxes(votes, motion.velocity, self._setup.most_regions)
        return Measurements(*found, self._histograms(found[0]))
