"""Between the world's frame and latitude and longitude on WGS 84."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tracker_node.kernels import Array

NO_EXTRA = 'it needs the geo extra: pip install ".[geo]"'


class GeoPlace(NamedTuple):
    latitude: float  # degrees
    longitude: float
    altitude: float  # metres, from where the anchor's is counted
    speed: float  # over the ground
    course: float  # degrees clockwise from north
    covariance: Array  # of east, north and up

    @property
    def figures(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self._fields[:-1]}


@dataclass(frozen=True)
class Anchor:
    """One point that is known both in the world's frame and on the Earth."""

    latitude: float
    longitude: float
    altitude: float
    position: Array
    yaw: float  # from east to the world's x, anticlockwise
    covariance: Array = field(default_factory=lambda: np.zeros((3, 3)))  # of east, north and up

    @property
    def to_east_north_up(self) -> Array:
        cosine, sine = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])

    def on_earth(self, points: Array) -> tuple[Array, Array]:
        """The longitudes and latitudes of (points, 2)."""
        east, north = self.to_east_north_up[:2, :2] @ (points - self.position[:2]).T
        start = np.full(len(points), self.longitude), np.full(len(points), self.latitude)
        azimuths, distances = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        longitudes, latitudes, _ = geodesics().fwd(
            *(e.tolist() for e in (*start, azimuths, distances))
        )
        return np.array(longitudes), np.array(latitudes)

    def place(self, position: Array, velocity: Array, covariance: Array) -> GeoPlace:
        ((longitude,), (latitude,)), turn = self.on_earth(position[None, :2]), self.to_east_north_up
        east, north, _ = turn @ velocity
        return GeoPlace(
            float(latitude),
            float(longitude),
            float(self.altitude + position[2] - self.position[2]),
            math.hypot(east, north),
            math.degrees(math.atan2(east, north)) % 360,
            turn @ covariance @ turn.T + self.covariance,
        )

    def yaw_towards(self, other: "Anchor") -> tuple[float, float]:
        """The `yaw` at which two anchors agree, and the lesser of their distances."""
        azimuth, _, distance = geodesics().inv(
            self.longitude, self.latitude, other.longitude, other.latitude
        )
        x, y, _ = other.position - self.position
        yaw = math.radians(90 - azimuth) - math.atan2(y, x)
        return math.remainder(yaw, math.tau), min(distance, math.hypot(x, y))


@cache
def geodesics() -> Any:
    """Or a `ValueError` that says what to install."""
    try:
        from pyproj import Geod
    except ImportError:
        raise ValueError(NO_EXTRA) from None
    return Geod(ellps="WGS84")
