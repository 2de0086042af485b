"""Generated targets that vanish and come back, often in another shape. Real footage has few."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitting.shots import Random, chance
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array

RATE = 15
_SECONDS, _SIZE, _AWAY = 8, (320, 240), (-999, -999)


def returning(random: Random) -> Iterator[tuple[Array, Array | None]]:
    """Each image, and the target's edges while it is there."""

    def place() -> Array:
        return random.uniform(0.15, 0.85, 2) * _SIZE

    def sides() -> tuple[int, int]:
        size, aspect = random.uniform(22, 45), np.exp(random.uniform(-0.5, 0.5))
        return round(size * aspect), round(size / aspect)

    def walk(start: float, end: float) -> list[tuple[float, ...]]:
        first = place()
        last = first + (place() - first) * min((end - start) / 4, 1)
        return [(start - 1e-3, *_AWAY), (start, *first), (end, *last), (end + 1e-3, *_AWAY)]

    gone, back = np.cumsum(random.uniform((1, 0.3), (2, 2)))
    target = Actor(
        sides(), tuple(random.uniform(20, 235, 3)), walk(0, gone), random.uniform(10, 35)
    )
    size = sides() if chance(random, 0.8) else target.size
    again = replace(target, size=size, path=walk(back, _SECONDS))
    stranger = replace(target, colour=tuple(random.uniform(20, 235, 3)), path=walk(gone, _SECONDS))
    stage = Stage([target, again, stranger], _SECONDS, _SIZE, RATE)
    for frame in stage.clip("returning", int(random.integers(2**31))).frames():
        actor = target if frame.stamp <= gone else again if frame.stamp >= back else None
        yield (
            frame.image,
            actor and box_math.from_corner(np.array([actor.box(frame.stamp)], float))[0],
        )
