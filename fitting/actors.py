"""Objects that are pasted over any shots. They enter, stop, turn, cross, queue and keep pace with
the camera, and bring shadows, reflections and wakes. Some never move, and are then background."""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from fitting.painting import stamp
from fitting.shots import (
    UNKNOWN,
    Random,
    Shot,
    Wander,
    between,
    blotches,
    chance,
    project,
    similarity,
)
from fitting.sprites import KINDS, Sprite, Wardrobe
from tracker_node.kernels import Array

_FIRST_NUMBER = 101  # after the footage's own objects
_LARGEST = 200  # pixels to which an object grows by coming nearer
_LEAST_SHOWN = 0.25  # the share of an object that must be in sight
_PATIENCE = 4.0, 2.0  # seconds for which it counts after a stop, under a still camera and another
_POOL = np.dstack([np.clip(480 - 30 * np.hypot(*np.indices((33, 33)) - 16), 0, 255)] * 4).astype(
    np.uint8
)


class _Sun:
    """What all the objects of a scene do to the ground."""

    def __init__(self, random: Random) -> None:
        angle = random.uniform(0, math.tau)
        self.casts, self.reflects = chance(random, 0.7), chance(random, 0.12)
        self.reach = between(random, 0.3, 2.2) * np.array([math.cos(angle), 0.6 * math.sin(angle)])
        left = random.uniform(0.12, 0.8) if chance(random, 0.93) else random.uniform(1.3, 2.5)
        self.gains = left ** (1 + random.uniform(0, 0.25) * np.array([-1, 0, 0.6], np.float32))
        self.softness, self.gloss = between(random, 0.005, 0.12), random.uniform(0.12, 0.45)
        # Under a dull sky or ceiling lamps: its sides and its offset, in the object's size.
        self.pool = chance(random, 0.3) * random.uniform((0.6, 0.2, -0.7), (2.2, 0.9, 0.7))
        self.pool_gains = np.full(3, random.uniform(0.4, 0.85), np.float32)


class _Actor:
    def __init__(
        self, random: Random, sprite: Sprite, foot: Array, size: float, velocity: Array
    ) -> None:
        self.sprite, self.foot, self.size, self.velocity = sprite, foot, size, velocity
        self.keeps_pace, self.leaves_wake = False, False
        self.angle, self.spin, self.growth = 0.0, 0.0, random.normal(0, 0.07)
        self.perspective = 0.0  # its growth, and that of its speed, for each pixel downwards
        self._mirror = random.choice([-1, 1])
        self._wander = Wander(random, 3, between(random, 1, 8))
        self._unrest, self._pace = between(random, 0.02, 0.7), random.uniform(8, 28)
        start = random.uniform(-1, 4) if chance(random, 0.3) else math.inf
        self._pause = start, start + between(random, 0.5, 10)
        # As from a door, or after a gap in the frames.
        self.appears = random.uniform(0, 2) * chance(random, 0.15) * bool(velocity.any())
        self.travel = self.rested = self._phase = 0.0
        self.wake: list[Array] = []  # x, y, radius, opacity and velocity
        self._puff, self._throw = between(random, 0.15, 0.7), random.uniform(0, 0.8)

    def move(self, ground: Array, time: float, dt: float) -> None:
        speed = np.hypot(*self.velocity)
        going = min(max(self._pause[0] - time, time - self._pause[1], 0) / 0.5, 1.0)
        step = going * dt * (self.velocity + self._unrest * speed * self._wander(time)[:2])
        carried, beside = project(ground, self.foot + np.array([(0, 0), (1, 0)]))
        if self.keeps_pace:
            step = step + self.foot - carried
        else:
            self.size *= float(np.clip(np.hypot(*(beside - carried)), 0.8, 1.25))
        self.foot, moved = carried + step, float(np.hypot(*step))
        self.travel, self.rested = (
            self.travel + moved,
            0.0 if moved > 0.3 * dt else self.rested + dt,
        )
        if moved:
            nearing = self.perspective * step[1] * (not self.keeps_pace)
            nearing = float(np.clip(nearing, -0.2, 0.2)) * (3 < self.size < _LARGEST)
            self.size *= math.exp(self.growth * dt + nearing)
            self.velocity = self.velocity * math.exp(nearing)
            self.angle, self._phase = self.angle + self.spin * dt, self._phase + self._pace * dt
        for puff in self.wake:
            puff[:2] = project(ground, puff[:2]) + dt * puff[4:]
            puff[2:] *= np.exp(dt * np.array([0.4, -0.5, -2, -2]))
        if self.leaves_wake and moved:
            thrown = self._throw * (step / dt + speed * self._wander(30 * time)[:2])
            puff = np.array([*(carried - step), self._puff * self.size, 1.0, *thrown])
            self.wake = [*self.wake[-50:], puff]

    @property
    def frame(self) -> Array:
        count = len(self.sprite)
        return self.sprite[abs((int(self._phase) + count - 1) % max(2 * count - 2, 1) - count + 1)]

    def placing(self, lean: Array | None = None) -> Array:
        """From the sprite to the picture. With a `lean` its top falls there, in its heights."""
        height, width = self.frame.shape[:2]
        zoom = self.size / math.sqrt(height * width)
        upright = np.diag([zoom * self._mirror, zoom, 1.0])
        if lean is not None:
            across = (
                np.array([-lean[1], lean[0]]) / np.hypot(*lean) if abs(lean[1]) < 0.25 else (1, 0)
            )
            upright[:2, :2] = zoom * np.c_[np.multiply(across, (1, 0.45)), -lean]
        upright[:2, 2] = self.foot - upright[:2, :2] @ (
            width / 2,
            height * (0.5 if self.angle else 0.97),
        )
        return (
            similarity(1.0, 0.0 if lean is not None else self.angle, self.foot, self.foot) @ upright
        )


def with_actors(
    random: Random, wardrobe: Wardrobe, shots: Iterator[Shot], seconds: float
) -> Iterator[Shot]:
    actors, sun, time, foam = None, _Sun(random), 0.0, None
    for shot in shots:
        if actors is None:
            actors = _cast(random, wardrobe, shot.image, seconds)
            foam = _Foam(random, shot.image.shape)
        else:
            time += shot.dt
            for actor in actors:
                actor.move(shot.ground, time, shot.dt)
        present = {n: each for n, each in enumerate(actors, _FIRST_NUMBER) if time >= each.appears}
        foam.paint(shot.image, [puff for each in present.values() for puff in each.wake])
        for actor in present.values():
            _shade(shot.image, actor, sun)
        _paint(shot, present)
        yield shot


def _cast(random: Random, wardrobe: Wardrobe, scene: Array, seconds: float) -> list[_Actor]:
    """Most are of one kind and size, as in a real scene."""
    sides = np.array(scene.shape[1::-1])
    largest = 14 if chance(random, 0.1) else 0.8 * min(sides)
    usual, usual_kind = between(random, 4, largest), random.choice(KINDS)
    perspective = chance(random, 0.35) * random.uniform(0.3, 1.8) / sides[1]
    from_above, wakes, actors = chance(random, 0.25), chance(random, 0.12), []
    for _ in range(random.integers(1, 2 + min(0.7 * min(sides) / usual, 9))):
        alike = chance(random, 0.7)
        size = (
            usual * between(random, 0.7, 1.4) if alike else between(random, 3.5, 0.3 * min(sides))
        )
        kind, heading = usual_kind if alike else random.choice(KINDS), random.uniform(0, math.tau)
        speed = between(random, 0.12, 6) * size**0.7 * 20**0.3
        velocity = speed * np.array([math.cos(heading), math.sin(heading) * random.uniform(0.2, 1)])
        keeps_pace, is_idle = not actors and chance(random, 0.45), chance(random, 0.2)
        velocity *= 0.25 if keeps_pace else not is_idle
        passing = random.uniform(0.25, 0.75, 2) if keeps_pace else random.uniform(0, 1, 2)
        foot = passing * sides + (0, size / 2) - velocity * random.uniform(0, seconds)
        for offset in _formation(random, min(sides) / size):
            sprite = wardrobe.mover(random, kind, size, scene)
            height, width = sprite[0].shape[:2]
            place = foot + offset * (width, height) * size / math.sqrt(height * width)
            actor = _Actor(random, sprite, place, size, velocity * random.normal(1, 0.12, 2))
            actor.keeps_pace, actor.leaves_wake = keeps_pace, wakes and chance(random, 0.7)
            actor.perspective = perspective
            if kind in ("vehicle", "blob") and from_above:
                actor.angle, actor.spin = heading + 1e-6, random.normal(0, 0.1)
            actors.append(actor)
        if len(actors) > 14:
            break
    return actors


def _formation(random: Random, room: float) -> Array:
    """The places of one object, a pair, a queue or a herd, in their own sides."""
    count = int(np.clip(random.choice([1, 1, 1, 1, 1, 2, 2, 3, 4, 8]), 1, max(room / 1.7, 1)))
    places = np.transpose(np.divmod(np.arange(count), random.integers(1, count + 1)))
    spacing = between(random, 0.6, 2.0), between(random, 0.45, 1.8)
    return (places - places.mean(axis=0) + random.normal(0, 0.25, (count, 2))) * spacing


class _Foam:
    """Spray, a wake or dust: it stays behind, spreads and seethes."""

    def __init__(self, random: Random, shape: tuple[int, ...]) -> None:
        self._random, self._size = random, (shape[1], shape[0])
        self._colour = np.full(shape, random.uniform(140, 255) - random.uniform(0, 25, 3), np.uint8)
        self._grain, self._depth = between(random, 2, 10), between(random, 0.1, 0.6)
        self._strength = between(random, 0.4, 3.0)
        self._lace, self._froth = 0.25 * max(self._strength - 1, 0), np.zeros(shape[:2], np.float32)

    def paint(self, image: Array, puffs: list[Array]) -> None:
        if not puffs:
            return
        cover = np.zeros((self._size[1] // 2, self._size[0] // 2), np.float32)
        for x, y, radius, opacity, *_ in sorted(puffs, key=lambda each: each[3]):
            if abs(x) + abs(y) < 1e4:
                cv2.circle(
                    cover, (int(x / 2), int(y / 2)), int(radius / 2) + 1, opacity, cv2.FILLED
                )
        cover = cv2.resize(cv2.GaussianBlur(cover, (0, 0), 1.5), self._size)
        self._froth = 0.8 * self._froth + 0.6 * blotches(self._random, self._size, self._grain)
        share = np.clip(self._strength * cover * (1 + self._depth * self._froth) - self._lace, 0, 1)
        image[...] = cv2.blendLinear(self._colour, image, share, 1 - share)


def _shade(image: Array, actor: _Actor, sun: _Sun) -> None:
    softness = 0.3 + min(sun.softness * actor.size, 5)
    if sun.casts:
        placing = actor.placing(sun.reach)
        if actor.angle:
            placing = similarity(1, 0, (0, 0), 0.3 * actor.size * sun.reach) @ actor.placing()
        if shadow := stamp(actor.frame, placing, image.shape, int(2 * softness) + 1):
            shadow.light(image, sun.gains, softness)
    if sun.pool.any():
        width, height, offset = actor.size * sun.pool
        placing = np.diag([width / len(_POOL), height / len(_POOL), 1.0])
        placing[:2, 2] = actor.foot + np.array([offset - width / 2, -0.6 * height])
        if pool := stamp(_POOL, placing, image.shape):
            pool.light(image, sun.pool_gains, softness)
    if sun.reflects and (
        mirrored := stamp(actor.frame, actor.placing(np.array([0, 1.0])), image.shape)
    ):
        blurred = cv2.GaussianBlur(mirrored.opacity, (0, 0), softness)
        mirrored._replace(opacity=blurred).paint(image, sun.gloss)


def _paint(shot: Shot, actors: dict[int, _Actor]) -> None:
    patience, painted = _PATIENCE[not np.allclose(shot.ground, np.eye(3))], []
    for number, actor in sorted(actors.items(), key=lambda pair: pair[1].foot[1]):
        if not (found := stamp(actor.frame, actor.placing(), shot.image.shape)):
            continue
        found.paint(shot.image)
        covered, box = found.opacity > 0.4, found.box()
        is_plain = actor.travel > 1.5 + 0.04 * actor.size and actor.rested < patience
        shot.owners[found.place][covered] = (number if is_plain else UNKNOWN) if actor.travel else 0
        if is_plain and box is not None:
            painted.append((number, found.place, np.count_nonzero(covered), box))
    for number, place, whole, box in painted:
        own = shot.owners[place] == number
        if np.count_nonzero(own) < _LEAST_SHOWN * whole:
            shot.owners[place][own] = UNKNOWN
        shot.boxes[number] = box
