"""How high the ground is: assumed, from a downward rangefinder, or from an elevation model."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array

_SUBSTEPS = 8
_GRAZING = 0.01  # the slope against the ground below which a ray is taken to miss it
_MARCH = np.split(np.geomspace(0.3, 50, 128), 4)  # in the camera's heights above the ground
_UNSTEADY = 0.1
# Of soundings. The deviations are shares of a length.
_SOUNDINGS, _SPACING = 300, 0.03  # of the range, between those that are kept
_LATEST, _THINNING = 20, 10  # before those, one in so many is used
_RANGE_ERROR = 0.01
_SLOPE = 0.1  # before any is known
_ROUGHNESS = 0.02  # of the distance, by which the ground leaves a plane


class Height(NamedTuple):
    z: Array  # NaN where it is not known
    deviation: Array


Terrain = Callable[[Array], Height]  # from (points, 2)


class Hit(NamedTuple):
    depth: float  # in lengths of the ray
    normal: Array  # with z = 1
    deviation: float  # of the ground's height there
    unsteadiness: float = 0.0  # the part of that which changes, as the ground is learnt


@dataclass(frozen=True)
class Level:
    z: float
    deviation: float = 0.0

    def __call__(self, points: Array) -> Height:
        return Height(np.full(len(points), self.z), np.full(len(points), self.deviation))


def hit_ground(terrain: Terrain, origin: Array, ray: Array) -> Hit | None:
    """Where a ray first meets the ground."""
    length = float(np.linalg.norm(ray))
    if isinstance(terrain, Level):
        depth = (terrain.z - origin[2]) / ray[2] if ray[2] < -_GRAZING * length else 0.0
        return Hit(depth, np.array([0, 0, 1.0]), terrain.deviation) if depth > 0 else None
    height = origin[2] - terrain(origin[None, :2]).z[0]
    if not height > 0:
        return None
    start = 0.0
    for stretch in _MARCH:
        depths = np.r_[start, stretch * height / length]
        if bounds := _crossing(terrain, origin, ray, depths):
            break
        start = depths[-1]
    if bounds:
        bounds = _crossing(terrain, origin, ray, np.linspace(bounds[0], bounds[1], _SUBSTEPS))
    if not bounds or math.isnan(depth := bounds[2]):
        return None
    step = 0.05 * height
    z, deviations = terrain((origin + depth * ray)[:2] + step * np.eye(3, 2, -1))
    normal = np.r_[np.nan_to_num(z[0] - z[1:]) / step, 1]
    hit = Hit(float(depth), normal, deviations[0], _UNSTEADY * deviations[0])
    return hit if normal @ ray < -_GRAZING * length else None


def _crossing(terrain: Terrain, origin: Array, ray: Array, depths: Array) -> tuple[float, ...]:
    """The depths before and after the ray first leaves the open air, and where between them it
    meets the ground, which is NaN where that is not known. Empty if it does not."""
    points = origin + depths[:, None] * ray
    clearances = points[:, 2] - terrain(points[:, :2]).z
    if not (last := int(np.argmin(clearances > 0))):
        return ()
    before, after = depths[last - 1 : last + 1]
    share = clearances[last - 1] / (clearances[last - 1] - clearances[last])
    return before, after, before + share * (after - before)


class Soundings:
    """The ground near the places that a rangefinder has met, as a plane through the nearest.

    A straight flight shows nothing of the slope across it, and the deviation says so.
    """

    def __init__(self) -> None:
        self._points: deque[tuple[float, ...]] = deque(maxlen=_SOUNDINGS)  # x, y, z and the range

    def __bool__(self) -> bool:
        return bool(self._points)

    def add(self, point: Array, distance: float) -> None:
        points = self._points
        if len(points) > 1 and np.hypot(*(point[:2] - points[-2][:2])) < _SPACING * distance:
            points.pop()
        points.append((*point, distance))

    def over(self, base: Terrain) -> Terrain:
        """As a correction to another terrain, which may be level."""
        table = np.array(self._points)[::-1]
        table = np.concatenate([table[:_LATEST], table[_LATEST::_THINNING]])
        rest = table[:, 2] - base(table[:, :2]).z
        table, rest = table[np.isfinite(rest)], rest[np.isfinite(rest)]
        slope = _SLOPE if isinstance(base, Level) else _ROUGHNESS

        def terrain(points: Array) -> Height:
            offsets = table[:, :2] - points[:, None]
            variances = (_RANGE_ERROR * table[:, 3]) ** 2 + _ROUGHNESS**2 * (offsets**2).sum(axis=2)
            terms = np.dstack([np.ones_like(variances), offsets])
            weighted = (terms / variances[..., None]).transpose(0, 2, 1)
            covariances = np.linalg.inv(weighted @ terms + np.diag([0, slope**-2, slope**-2]))
            z = np.einsum("pi,pi->p", covariances[:, 0], weighted @ rest)
            # Neighbours err alike, so many are no better than the nearest.
            deviations = np.sqrt(covariances[:, 0, 0] + variances.min(axis=1))
            return Height(base(points).z + z, deviations)

        return terrain if len(table) else base
