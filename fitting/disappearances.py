"""Targets that vanish and come back, of which real footage has few."""

import math
from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from fitting.painting import stamp
from fitting.shots import Random, between, chance, similarity
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

View = tuple[Array, Array | None]  # an image, and the target's edges while it shows

RATE = 15
_HIDDEN = 0.75  # the share of a box
_SECONDS, _SIZE, _AWAY = 6, (320, 240), (-999, -999)


def occluded(views: list[View], dt: float, random: Random) -> Iterator[View]:
    """A piece of the scene passes in front of the target, as a pole, a tree or a bridge does."""
    scene, first = views[0]
    assert first is not None
    sides, middle = box_math.sides(first), random.uniform(0.15, 0.7) * len(views)
    width, height = (max(sides) * between(random, *each) for each in ((0.3, 3), (1.3, 4)))
    piece = cv2.getRectSubPix(
        scene, (int(width) + 2, int(height) + 2), random.random(2) * scene.shape[1::-1]
    )
    opacity = np.full(piece.shape[:2], 255 * chance(random, 0.5), np.uint8)
    cv2.ellipse(opacity, ((width / 2, height / 2), (width, height), 0), 255, cv2.FILLED)
    angle = random.uniform(0, math.tau)
    velocity = between(random, 0.8, 5) * max(sides) * np.array([math.cos(angle), math.sin(angle)])
    sprite, centre = np.dstack([piece, opacity]), box_math.centres(first)
    for index, (image, box) in enumerate(views):
        centre = centre if box is None else box_math.centres(box)
        place = centre + (index - middle) * dt * velocity
        placing = similarity(1, angle, (width / 2, height / 2), place)
        if index and (cover := stamp(sprite, placing, image.shape)):
            image, covered = image.copy(), np.zeros(image.shape[:2], np.float32)
            cover.paint(image)
            covered[cover.place] = cover.opacity
            if box is not None:
                own = cv2.getRectSubPix(covered, np.ceil(box_math.sides(box)).astype(int), centre)
                box = None if own.mean() > _HIDDEN else box
        yield image, box


def returning(random: Random) -> Iterator[View]:
    """A generated target, often in another shape. A stranger comes meanwhile, maybe a twin."""

    def place() -> Array:
        return random.uniform(0.15, 0.85, 2) * _SIZE

    def sides() -> tuple[int, int]:
        size, aspect = random.uniform(22, 45), np.exp(random.uniform(-0.5, 0.5))
        return round(size * aspect), round(size / aspect)

    def walk(start: float, end: float, first: Array) -> list[tuple[float, ...]]:
        last = first + (place() - first) * min((end - start) / 4, 1)
        return [(start - 1e-3, *_AWAY), (start, *first), (end, *last), (end + 1e-3, *_AWAY)]

    gone, back = np.cumsum(random.uniform((1, 0.3), (2, 2.5)))
    target = Actor(
        sides(), tuple(random.uniform(20, 235, 3)), walk(0, gone, place()), random.uniform(10, 35)
    )
    size = sides() if chance(random, 0.8) else target.size
    last = np.array(target.path[-2][1:])
    way = random.normal(0, between(random, 15, 100), 2) * (back - gone)
    door = np.clip(last + way, -0.5 * np.array(size), np.add(_SIZE, 0.5 * np.array(size)))
    again = replace(target, size=size, path=walk(back, _SECONDS, door))
    is_twin = chance(random, 0.3)
    stranger = replace(
        target,
        size=tuple(round(each * between(random, 0.5, 4)) for each in sides()),
        colour=target.colour if is_twin else tuple(random.uniform(20, 235, 3)),
        path=walk(gone * random.choice([0, 1]), _SECONDS, place()),
    )
    stage = Stage([target, again, stranger], _SECONDS, _SIZE, RATE)
    for frame in stage.clip("returning", int(random.integers(2**31))).frames():
        actor = target if frame.stamp <= gone else again if frame.stamp >= back else None
        yield (
            frame.image,
            actor and box_math.from_corner(np.array([actor.box(frame.stamp)], float))[0],
        )
