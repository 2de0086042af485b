"""How a followed target may move from one frame to the next.

The papers give their noise in pixels a frame. Here it is in the target's sizes and in seconds, so
that one setting serves any camera.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from tracker_node.kernels import Array

_USUAL_INTERVAL = 1 / 30  # the frame time at which the spreads below hold


@dataclass(frozen=True)
class Step:
    """One frame's motion on top of each particle's own velocity. All but `drift` are deviations."""

    dt: float
    drift: Array = field(default_factory=lambda: np.zeros(2))
    spread: Array = field(default_factory=lambda: np.zeros((2, 2)))  # a lower Cholesky factor
    push: float = 0.0  # of the velocity
    swell: float = 0.0  # of the logarithm of the magnification
    swell_rate: float = 0.0
    turn: float = 0.0
    turn_rate: float = 0.0
    stretch: float = 0.0  # of the logarithm of the aspect, halved

    @property
    def numbers(self) -> Array:
        shape = self.swell, self.swell_rate, self.turn, self.turn_rate, self.stretch
        return np.array(
            [*self.drift, *self.spread.ravel()[[0, 2, 3]], self.push, *shape], np.float32
        )

    @property
    def position_covariance(self) -> Array:
        return self.spread @ self.spread.T + (0.5 * self.push * self.dt) ** 2 * np.eye(2)


class Motion(ABC):
    def __init__(self, agility: float) -> None:
        self._agility = agility
        self._velocities: deque[Array] = deque([np.zeros(2)] * 2, maxlen=2)
        self._trusted = False

    def observe(self, velocity: Array, trusted: bool) -> None:
        """Take the estimate's latest displacement a second, and whether both its ends were good."""
        self._velocities.append(velocity)
        self._trusted = trusted

    @abstractmethod
    def step(self, size: float, dt: float) -> Step:
        """For a target whose area is `size` squared."""

    def _scale(self, dt: float) -> float:
        return self._agility * math.sqrt(dt / _USUAL_INTERVAL)


class ConstantVelocity(Motion):
    """Fuenmayor Bello 2016, eq. 4.3: noise in the rates of position, magnification and angle.

    She fits the noise to each clip's truth. We cannot, so it widens while the match is poor.
    """

    PUSH, SPREAD, SEARCH = 1.2, 0.03, 0.2
    SWELL, TURN = 0.005, 0.008
    SWELL_RATE, TURN_RATE = 0.003, 0.001

    def step(self, size: float, dt: float) -> Step:
        scale = self._scale(dt)
        return Step(
            dt,
            spread=(self.SPREAD if self._trusted else self.SEARCH) * size * scale * np.eye(2),
            push=self.PUSH * size * scale,
            swell=self.SWELL * scale,
            swell_rate=self.SWELL_RATE * scale,
            turn=self.TURN * scale,
            turn_rate=self.TURN_RATE * scale,
        )


class PureVelocity(ConstantVelocity):
    """Her model as it stands: only the rates are noisy, as much as in `scene:turning_clutter`."""

    PUSH, SPREAD, SEARCH = 0.7, 0.0, 0.0
    SWELL, TURN = 0.0, 0.0
    SWELL_RATE, TURN_RATE = 0.06, 0.12


class ShapeWalk(ConstantVelocity):
    """Williams 2018, eq. 3.5 to 3.7: magnification and angle walk at random, and have no rates."""

    SEARCH = ConstantVelocity.SPREAD  # wide noise would undo the auxiliary filter's look ahead
    SWELL, TURN = 0.01, 0.005
    SWELL_RATE, TURN_RATE = 0.0, 0.0


class PureShapeWalk(ShapeWalk):
    """His model as it stands (3.4.1): the position has no noise of its own."""

    SPREAD = SEARCH = 0.0


class Anisotropic(Motion):
    """Lao 2009, eq. 14: widest along the latest velocity, and wider the faster the target."""

    ACROSS = 0.5  # the paper's gamma
    FLOOR = 0.05  # in sizes; the paper's spread would vanish for a target at rest
    SWELL, STRETCH = 0.01, 0.0

    def step(self, size: float, dt: float) -> Step:
        # Bounded, or a lost target's jumps would feed on themselves.
        moves, scale = np.clip(np.array(self._velocities) * dt, -size, size), self._scale(dt)
        length = math.hypot(*moves[-1])
        along = moves[-1] / length if length else np.array([1.0, 0.0])
        shape = self.ACROSS * np.eye(2) + (1 - self.ACROSS) * np.outer(along, along)
        covariance = (moves**2).sum() / 2 * shape + (self.FLOOR * size * scale) ** 2 * np.eye(2)
        return Step(
            dt,
            drift=moves[-1],
            spread=np.linalg.cholesky(covariance),
            swell=self.SWELL * scale,
            stretch=self.STRETCH * scale,
        )


class Elastic(Anisotropic):
    """The anisotropic prior, wider, for a box that also changes its size and aspect."""

    FLOOR, SWELL, STRETCH = 0.25, 0.025, 0.012


class RandomWalk(Motion):
    """No memory of velocity: Khasnabish 2016, eq. 5.22, with a mean of zero."""

    SPREAD = 0.3

    def step(self, size: float, dt: float) -> Step:
        sigma = self.SPREAD * size * self._scale(dt)
        return Step(dt, drift=self._lean(sigma, dt), spread=sigma * np.eye(2))

    def _lean(self, sigma: float, dt: float) -> Array:
        return np.zeros(2)


class AdaptiveWalk(RandomWalk):
    """Khasnabish 2016, algorithm 4: the walk leans, by up to half its spread, the way it went."""

    def _lean(self, sigma: float, dt: float) -> Array:
        move = self._velocities[-1] * dt
        return self._trusted * np.sign(move) * sigma / 2 * -np.expm1(-3 * np.abs(move) / sigma)
