"""What the loop asks of a source of measurements. There are two: motion, and a detector."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from tracker_node.appearance.box_likelihood import Observation
from tracker_node.filters.particle_bank import Estimates
from tracker_node.kernels import Array


class Restarts(NamedTuple):
    """The filters whose particles are too far from their measurement to reach it."""

    rows: Array
    states: Array
    spreads: Array


class Sensor(ABC):
    """The steps come once a frame, in this order. Those that take `live` need a row in it."""

    @abstractmethod
    def motion_noise(self, live: Array, now: float, dt: float) -> Array:
        """The deviation of each state value over this step."""

    @abstractmethod
    def measure(self, now: float) -> Array:
        """The frame's boxes that may be objects."""

    @abstractmethod
    def associate(self, live: Array, predicted: Estimates, now: float, dt: float) -> Restarts:
        """Decide which measurement is whose."""

    @abstractmethod
    def observation(self, live: Array, predicted: Estimates) -> Observation:
        """What the particles are weighed by."""

    @abstractmethod
    def weigh(self, live: Array, support: Array, now: float, dt: float) -> None:
        """Update each track's existence, and what it knows of itself."""

    @abstractmethod
    def give_birth(self, now: float) -> Array:
        """Start tracks on the measurements that none explains, and return their rows."""
