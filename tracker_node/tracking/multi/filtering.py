"""Each track's particle filter: its birth, its prediction and its correction."""

import math

import numpy as np

from tracker_node.appearance.box_likelihood import Claims
from tracker_node.filters.particle_bank import Estimates
from tracker_node.foreground.evidence import FrontEnd, Measurements
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values, box_of
from tracker_node.kernels.arithmetic.particles import (
    HEIGHT,
    ORIGIN,
    STATE_SIZE,
    TARGET,
    VX,
    WIDTH,
    carry_particle,
)
from tracker_node.motion.camera import CameraMove, CameraState
from tracker_node.tracking.multi.fusion import Fusion
from tracker_node.tracking.multi.proposal import propose

# Deviations in the object's sizes. Those of the motion are for one second.
_POSITION_NOISE = 0.12
_SIZE_NOISE = 0.06
_BIAS_NOISE = 1.2  # for each unit of `size_bias`
_BORDER_NOISE = 0.8
_BIRTH_SPREAD = 0.2
_BIRTH_SPEED = 2.0
_LEAST_SIZE = 4.0  # cells that are added to a size, since tiny things dart about
_PARALLAX = 0.1  # the share of the camera's move by which an object's may differ
_FLOW_DOUBT = 2.0  # cells at which flow counts as much as the motion model
_FLOW_TIME = 0.3  # seconds over which it corrects the velocity
_BIAS_TIME = 0.3  # seconds
_TENTATIVE_CLAIM = 0.3  # to the cells that it covers, against a confirmed track's


class Filters:
    def __init__(self, fusion: Fusion, front_end: FrontEnd) -> None:
        self.fusion, self._front_end = fusion, front_end

    def begin(self, born: Array, measured: Measurements, sources: Array) -> None:
        means, spreads = _first_states(born, measured.boxes, sources, self._front_end.grid)
        self.fusion.start(born["slot"].copy(), means, spreads)

    def predict(self, tracks: Array, camera: CameraMove, agility: float, dt: float) -> None:
        """Move the particles on, and their mean and covariance with them."""
        slots, move = tracks["slot"].copy(), camera.on_boxes
        if camera.state is CameraState.MOVING:
            self.fusion.carry(slots, move)
        self.fusion.propagate(slots, dt, _predict(tracks, move, agility, dt, self._front_end.grid))

    def follow_flow(self, tracks: Array, boxes: Array, doubts: Array, dt: float) -> None:
        """Draw the predictions to where flow took their `boxes`. That adds no certainty, since
        flow starts from the last estimate."""
        if np.isfinite(doubts).any():
            maps = _follow_flow(tracks, boxes, doubts, dt, self._front_end.grid)
            self.fusion.steer(tracks["slot"].copy(), maps)

    def correct(
        self, tracks: Array, by_motion: Array, by_detector: Array, trust: Array, dt: float
    ) -> Array:
        """Steer the particles to what was observed, and weigh them by the front end's layers.

        `trust` says how far the layers count for each track.
        Returns how much of each box is foreground, and how much is the track's own.
        """
        front_end, slots = self._front_end, tracks["slot"].copy()
        maps, covariances = propose(tracks, by_motion, by_detector)
        self.fusion.steer(slots, maps)
        means = maps[:, :, TARGET].copy()
        means[:, WIDTH:VX] = np.maximum(means[:, WIDTH:VX], 1)
        presence = np.where(tracks["id"], np.float32(1), np.float32(_TENTATIVE_CLAIM))
        claims = Claims(front_end.colour_bins, tracks["histogram"].copy(), presence, trust)
        estimates, support = self.fusion.correct(
            slots, Estimates(means, covariances, presence), front_end.layers, claims
        )
        _take_estimates(tracks, *estimates, by_motion, by_detector, dt, front_end.grid)
        return support


@compiled
def _place(tracks: Array, grid: tuple[int, int]) -> None:
    for each in tracks:
        assign_values(each.box, box_of(each.state))
        each.at_border = (
            min(each.box[0], each.box[1], grid[1] - each.box[2], grid[0] - each.box[3]) < 1
        )


@compiled
def _first_states(
    born: Array, boxes: Array, sources: Array, grid: tuple[int, int]
) -> tuple[Array, Array]:
    means, spreads = np.zeros((2, len(born), STATE_SIZE), np.float32)
    for row, each in enumerate(born):
        box = boxes[sources[row]]
        size = math.sqrt((box[2] - box[0]) * (box[3] - box[1])) + _LEAST_SIZE
        for axis in range(2):
            side = max(box[axis + 2] - box[axis], 1.0)
            means[row, axis], means[row, WIDTH + axis] = 0.5 * (box[axis] + box[axis + 2]), side
            spreads[row, axis] = spreads[row, WIDTH + axis] = _BIRTH_SPREAD * side
            spreads[row, VX + axis] = _BIRTH_SPEED * size
        for value in range(STATE_SIZE):
            each.state[value] = means[row, value]
            each.covariance[value, value] = spreads[row, value] ** 2
    _place(born, grid)
    return means, spreads


@compiled
def _predict(tracks: Array, move: Array, agility: float, dt: float, grid: tuple[int, int]) -> Array:
    """Returns the deviation of each state value's noise over this step."""
    noise = np.empty((len(tracks), STATE_SIZE), np.float32)
    for row, each in enumerate(tracks):
        state, covariance, (x, y) = each.state, each.covariance, each.state[:2]
        carry_particle(state[:, None, None], 0, 0, move)
        parallax = _PARALLAX * math.hypot(state[0] - x, state[1] - y)
        scale = (math.sqrt(state[WIDTH] * state[HEIGHT]) + _LEAST_SIZE) * math.sqrt(dt)
        for axis in range(2):
            loose = _BIAS_NOISE * abs(each.size_bias[axis]) + _BORDER_NOISE * each.at_border
            loose *= each.occluded == 0
            kick = math.hypot((_POSITION_NOISE + 0.5 * loose) * scale, parallax)
            growth, push, speed = (_SIZE_NOISE + loose) * scale, agility * scale, VX + axis
            noise[row, axis], noise[row, WIDTH + axis], noise[row, speed] = kick, growth, push
            state[axis] += dt * state[speed]
            covariance[axis] += dt * covariance[speed]
            covariance[:, axis] += dt * covariance[:, speed]
            covariance[axis, axis] += kick**2 + (0.5 * dt * push) ** 2
            covariance[axis, speed] += 0.5 * dt * push**2
            covariance[speed, axis] = covariance[axis, speed]
            covariance[speed, speed] += push**2
            covariance[WIDTH + axis, WIDTH + axis] += growth**2
    _place(tracks, grid)
    return noise


@compiled
def _follow_flow(
    tracks: Array, boxes: Array, doubts: Array, dt: float, grid: tuple[int, int]
) -> Array:
    """Returns the maps that shift the particles alike."""
    maps = np.zeros((len(tracks), STATE_SIZE, TARGET + 1), np.float32)
    for row, each in enumerate(tracks):
        state, box, gain = each.state, boxes[row], 1 / (1 + (doubts[row] / _FLOW_DOUBT) ** 2)
        for value in range(STATE_SIZE):
            maps[row, value, value], maps[row, value, ORIGIN] = 1, state[value]
        for axis in range(2 * (gain > 0)):
            shift = gain * (0.5 * (box[axis] + box[axis + 2]) - state[axis])
            state[axis] += shift
            state[VX + axis] += shift / (dt + _FLOW_TIME)
            state[WIDTH + axis] += gain * (box[axis + 2] - box[axis] - state[WIDTH + axis])
        assign_values(maps[row, :, TARGET], state)
    _place(tracks, grid)
    return maps


@compiled
def _take_estimates(
    tracks: Array,
    means: Array,
    covariances: Array,
    effective: Array,
    by_motion: Array,
    by_detector: Array,
    dt: float,
    grid: tuple[int, int],
) -> None:
    rate = -math.expm1(-dt / _BIAS_TIME)
    for row, each in enumerate(tracks):
        seen = by_detector[row] if by_detector[row].exclusive else by_motion[row]
        for axis in range(2 * seen.exclusive):
            side = abs(seen.edges[axis + 2] - seen.edges[axis])
            ratio = (side + 1) / (each.state[WIDTH + axis] + 1)
            each.size_bias[axis] += rate * (math.tanh(math.log(ratio)) - each.size_bias[axis])
        for value in range(STATE_SIZE):
            each.state[value] = (
                max(means[row, value], 1.0) if WIDTH <= value < VX else means[row, value]
            )
            assign_values(each.covariance[value], covariances[row, value])
        each.effective = effective[row]
    _place(tracks, grid)
