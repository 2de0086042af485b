"""A made-up scene in depth, seen by a camera that stands, shakes, walks, drives or flies.

A real frame is laid on the ground and on a far wall, and scenery stands in between. Each of these
is a plane, whose inverse depth is linear in the first view, so its parallax is exact.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from fitting.painting import stamp
from fitting.shots import Random, Shot, Wander, between, blotches, chance, project, similarity
from fitting.sprites import KINDS, Wardrobe
from tracker_node.kernels import Array

Layer = Callable[[Iterator[Shot]], Iterator[Shot]]
_SIZES = (384, 256), (448, 256), (320, 240), (512, 288)
_STEP = 4  # pixels between the places at which the ground's flow is worked out


class _Prop(NamedTuple):
    frame: Array
    placing: Array  # in the first view
    plane: Array  # its inverse depth there, as a row that multiplies x, y and 1
    foot: Array
    sway: float  # radians


class _Flight:
    """Lengths are in the depth of the middle of the view."""

    def __init__(
        self, random: Random, size: tuple[int, int], seconds: float, is_still: bool
    ) -> None:
        focal = size[0] * between(random, 0.6, 2.0)
        self._lens = np.array([[focal, 0, size[0] / 2], [0, focal, size[1] / 2], [0, 0, 1]])
        heading = random.standard_normal(3) * random.choice(
            [(1, 0.1, 0.1), (0.2, 0.5, 1), (1, 1, 0.3)]
        )
        speed = (
            0.0
            if is_still or chance(random, 0.15)
            else between(random, 0.01, 0.6) * size[0] / focal
        )
        self._velocity = speed * heading / np.linalg.norm(heading)
        self._velocity /= max(abs(self._velocity[2]) * seconds / 0.6, speed * seconds / 1.6, 1)
        self._turn = (
            random.normal(0, between(random, 0.002, 0.15), 3) * (0.3, 1, 0.3) / max(seconds / 4, 1)
        )
        if chance(random, 0.4):  # it keeps looking at one place
            self._turn += 0.9 * np.array([-self._velocity[1], self._velocity[0], 0])
        if chance(random, 0.1):  # it looks down, and turns
            self._turn[2] = random.normal(0, 0.25)
        self._zoom = random.normal(0, 0.3 / max(seconds, 2)) * chance(random, 0.15)
        self._jitter = between(random, 0.1, 4) / focal * chance(random, 0.2 if is_still else 0.7)
        self._wander, self._middle = Wander(random, 3, between(random, 0.15, 2)), seconds / 2
        if is_still:
            self._turn, self._zoom = np.zeros(3), 0.0

    def view(self, time: float) -> tuple[Array, Array]:
        """A plane's homography from the first view is the first, plus the second times it."""
        since, lens = time - self._middle, self._lens.copy()
        lens[[0, 1], [0, 1]] *= math.exp(self._zoom * since)
        turn = cv2.Rodrigues(since * self._turn + self._jitter * self._wander(time))[0]
        return lens @ turn @ np.linalg.inv(self._lens), -lens @ turn @ (since * self._velocity)


class _Terrain:
    """The ground with its bumps, the far wall, and waves or foliage on a part of them."""

    def __init__(self, random: Random, picture: Array, size: tuple[int, int]) -> None:
        self._random, self._size = random, size
        zoom = max(size[0] / picture.shape[1], size[1] / len(picture)) * between(random, 1.0, 1.8)
        how = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
        self.picture = cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=how)
        self._corner = random.random(2) * np.subtract(self.picture.shape[1::-1], size)
        slope = random.choice([0.0, random.uniform(0.2, 1.5), random.uniform(1.5, 4)]) / size[1]
        self.plane = np.array([0, slope, 1 - slope * size[1] / 2])
        self.far = np.array([0, 0, random.uniform(0.05, 0.5)])
        columns, rows = size[0] // _STEP, size[1] // _STEP
        self._places = (np.indices((columns, rows)).T + 0.5) * _STEP - 0.5
        self._bumps = between(random, 0.003, 0.08) * blotches(
            random, (64, 64), between(random, 3, 16)
        )
        self._is_restless, self._glitter = (
            chance(random, 0.3),
            chance(random, 0.4) * between(random, 3, 30),
        )
        self._restless = np.clip(2 * blotches(random, (64, 64), 24) + random.normal(0.5, 1), 0, 1)
        grain = between(random, 1.2, 12), between(random, 0.4, 6)
        self._waves = [grain[1] * blotches(random, (columns, rows), grain[0], 3) for _ in range(4)]
        self._swell, self._gusts = (
            Wander(random, 4, between(random, low, 10 * low)) for low in (0.3, 1)
        )

    def inverse_depth(self, point: Array) -> float:
        return float(max(self.plane[:2] @ point + self.plane[2], self.far[2]))

    def draw(self, turn: Array, shift: Array, time: float) -> Array:
        backs = (np.linalg.inv(turn + np.outer(shift, each)) for each in (self.plane, self.far))
        near, far = (project(each, self._places) for each in backs)
        on_ground = far @ self.plane[:2] + self.plane[2] > self.far[2]
        source = np.clip(np.where(on_ground[..., None], near, far), -3000, 3000).astype(np.float32)
        coarse = source * np.float32(64 / self._size[0])
        bumps = cv2.remap(
            self._bumps, coarse, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
        )
        source -= bumps[..., None] * (shift[:2] - self._places * shift[2]) + -self._corner
        if self._is_restless:
            share = cv2.remap(
                self._restless, coarse, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
            )
            waves = share[..., None] * np.tensordot(
                self._swell(time) * math.exp(0.5 * self._gusts(time)[0]) / 2, self._waves, 1
            ).astype(np.float32)
            source += waves[..., :2]
        lookup = cv2.resize(source, self._size)
        image = cv2.remap(
            self.picture, lookup, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT
        )
        if self._is_restless and self._glitter:
            sheen = cv2.resize(self._glitter * waves[..., 2] / self._waves[0].std(), self._size)
            image = cv2.add(image, cv2.merge([sheen] * 3), dtype=cv2.CV_8U)
        return image


def world(random: Random, wardrobe: Wardrobe, count: int) -> tuple[Iterator[Shot], float, Layer]:
    """`count` shots in which nothing moves by itself, their seconds, and the nearest scenery."""
    size, dt = (
        _SIZES[random.integers(len(_SIZES))],
        1 / random.choice([30, 25, 24, 15, 10, 10, 10, 6, 3]),
    )
    terrain = _Terrain(random, wardrobe.backdrop(random), size)
    flight = _Flight(random, size, count * dt, is_still=chance(random, 0.35))
    is_windy = chance(random, 0.25)
    props = [
        _prop(random, wardrobe, terrain, size, is_windy)
        for _ in range(random.choice([0, 3, 6, 12, 22]))
    ]
    props.sort(key=lambda each: each.plane @ (*each.foot, 1))
    front = len(props) - random.choice([0, 1, 2])
    wind = Wander(random, 1, between(random, 0.7, 3))

    def paint(shot: Shot, step: int, chosen: list[_Prop]) -> None:
        turn, shift = flight.view(step * dt)
        for prop in chosen:
            bent = similarity(
                1, prop.sway * wind(step * dt + prop.foot[0] / 99)[0], prop.foot, prop.foot
            )
            placing = (turn + np.outer(shift, prop.plane)) @ bent @ prop.placing
            if found := stamp(prop.frame, placing, shot.image.shape):
                found.paint(shot.image)
                shot.owners[found.place][found.opacity > 0.5] = 0

    def shots() -> Iterator[Shot]:
        former = None
        for step in range(count):
            turn, shift = flight.view(step * dt)
            ground = turn + np.outer(shift, terrain.plane)
            move = np.eye(3) if former is None else ground @ np.linalg.inv(former)
            shot = Shot(
                terrain.draw(turn, shift, step * dt), np.zeros(size[::-1], np.uint8), {}, move, dt
            )
            paint(shot, step, props[: max(front, 0)])
            yield shot
            former = ground

    def foreground(behind: Iterator[Shot]) -> Iterator[Shot]:
        for step, shot in enumerate(behind):
            paint(shot, step, props[max(front, 0) :])
            yield shot

    return shots(), count * dt, foreground


def _prop(
    random: Random, wardrobe: Wardrobe, terrain: _Terrain, size: tuple[int, int], is_windy: bool
) -> _Prop:
    foot = random.uniform((-0.3, 0.1), (1.3, 1.3)) * size
    nearness = terrain.inverse_depth(foot)
    side = min(between(random, 8, 110) * math.sqrt(nearness), 220)
    is_scenery = chance(random, 0.7)
    if is_scenery:
        frame = wardrobe.scenery(
            random, min(side, 50) if chance(random, 0.3) else side, terrain.picture
        )
    else:  # as a parked car, or someone who stands
        frame = wardrobe.mover(random, random.choice(KINDS), 0.6 * side, terrain.picture)[0]
    height, width = frame.shape[:2]
    # From above, its top is nearer than its foot. It may also stand along the way, as a wall does.
    rise = nearness * between(random, 0.02, 0.5) * (terrain.plane[1] * size[1] < 1.5)
    slopes = np.array(
        [
            nearness * random.normal(0, 0.3) / max(width, 60) * chance(random, 0.3),
            -rise / max(height, 40),
        ]
    )
    plane = np.array([*slopes, nearness + rise * chance(random, 0.6) - slopes @ foot])
    placing = similarity(1, random.normal(0, 0.1), (width / 2, height), foot)
    return _Prop(
        frame,
        placing,
        plane,
        foot,
        is_scenery * is_windy * between(random, 0.7, 10) / max(height, 30),
    )
