"""Draws a generated scene: textured actors that walk their paths over textured ground."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, Frame

Colour = tuple[float, float, float]  # BGR
Rectangle = tuple[int, int, int, int]  # x, y, width, height
# (float32 BGR image, seconds, the frame's random numbers) -> the changed image
Effect = Callable[[Array, float, np.random.Generator], Array]

GROUND: Colour = (128, 136, 132)
_SENSOR_NOISE = 2.0
_LEAST_IN_VIEW = 0.5  # an actor with less of its box in the frame, or unhidden, is not scored


@dataclass(frozen=True)
class Actor:
    size: tuple[int, int]
    colour: Colour
    path: Sequence[tuple[float, float, float]]  # (seconds, centre x, centre y), joined by lines
    pattern: float = 18.0  # the deviation of its texture, in grey levels

    def box(self, time: float) -> Rectangle:
        times, xs, ys = zip(*self.path, strict=True)
        width, height = self.size
        x, y = (float(np.interp(time, times, each)) for each in (xs, ys))
        return round(x - width / 2), round(y - height / 2), width, height


@dataclass(frozen=True)
class Stage:
    actors: Sequence[Actor]
    seconds: float = 8.0
    size: tuple[int, int] = (320, 240)
    rate: float = 15.0
    occluders: Sequence[Rectangle] = ()
    shadow: float = 1.0  # the share of the light that is left in an actor's shadow
    on_ground: Effect | None = None
    on_image: Effect | None = None
    dropped: float = 0.0  # the share of frames that never arrive

    def clip(self, name: str, seed: int) -> Clip:
        return Clip(name, self.rate, len(self._stamps(seed)), lambda: self._frames(seed))

    def truth(self, seed: int) -> Truth:
        in_view = np.ones(self.size[::-1], bool)
        for x, y, width, height in self.occluders:
            in_view[y : y + height, x : x + width] = False
        scored: list[tuple[int, ...]] = []
        unscored: list[tuple[int, ...]] = []
        for number, stamp in enumerate(self._stamps(seed), 1):
            for identity, actor in enumerate(self.actors, 1):
                (rows, columns), _ = _overlap(actor.box(stamp), self.size)
                height, width = in_view[rows, columns].shape
                if width and height:
                    seen = in_view[rows, columns].sum() >= _LEAST_IN_VIEW * np.prod(actor.size)
                    row = number, identity, columns.start, rows.start, width, height
                    (scored if seen else unscored).append(row)
        return Truth(
            np.array(scored, float).reshape(-1, 6), np.array(unscored, float).reshape(-1, 6)
        )

    def _stamps(self, seed: int) -> list[float]:
        stamps = np.arange(round(self.seconds * self.rate)) / self.rate
        arrives = np.random.default_rng([seed, 1]).random(len(stamps)) >= self.dropped
        return list(stamps[arrives].tolist())

    def _frames(self, seed: int) -> Iterator[Frame]:
        random = np.random.default_rng(seed)
        ground = _ground(random, self.size)
        sprites = [_sprite(random, actor) for actor in self.actors]
        covers = [texture(random, box[2:], (70, 84, 96), 8, 6) for box in self.occluders]
        # Windows into one field of noise: drawing it anew would cost more than tracking.
        width, height = self.size
        grain = _SENSOR_NOISE * random.standard_normal((height + 64, width + 64, 3), np.float32)
        for number, stamp in enumerate(self._stamps(seed), 1):
            image = ground.copy()
            if self.on_ground:
                image = self.on_ground(image, stamp, random)
            boxes = [actor.box(stamp) for actor in self.actors]
            if self.shadow < 1:
                for box in boxes:
                    _cast_shadow(image, box, self.shadow)
            for index in sorted(range(len(boxes)), key=lambda i: boxes[i][1] + boxes[i][3]):
                _paste(image, boxes[index], *sprites[index])
            for (x, y, cover_width, cover_height), cover in zip(
                self.occluders, covers, strict=True
            ):
                image[y : y + cover_height, x : x + cover_width] = cover
            if self.on_image:
                image = self.on_image(image, stamp, random)
            x, y = random.integers(64, size=2)
            image = image + grain[y : y + height, x : x + width]
            yield Frame(number, stamp, cv2.convertScaleAbs(np.maximum(image, 0)))


def texture(
    random: np.random.Generator, size: tuple[int, int], colour: Colour, depth: float, grain: int
) -> Array:
    """Smooth blotches about `grain` pixels across, `depth` grey levels deep."""
    coarse = random.standard_normal((size[1] // grain + 2, size[0] // grain + 2), np.float32)
    blotches = cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)
    return np.asarray(np.array(colour) + depth * blotches[..., None], np.float32)


def _ground(random: np.random.Generator, size: tuple[int, int]) -> Array:
    ground: Array = texture(random, size, GROUND, 7, 40) + texture(random, size, (0, 0, 0), 5, 3)
    ground[::40] -= 18  # the joints of paving slabs
    ground[:, ::40] -= 18
    return ground


def _sprite(random: np.random.Generator, actor: Actor) -> tuple[Array, Array]:
    """An actor's colours, and its opacity: a box with round corners."""
    width, height = actor.size
    x, y = np.meshgrid(np.linspace(-1, 1, width), np.linspace(-1, 1, height))
    opacity = np.clip((1.1 - x**4 - y**4) * 6, 0, 1).astype(np.float32)
    return texture(random, actor.size, actor.colour, actor.pattern, 5), opacity[..., None]


def _cast_shadow(image: Array, box: Rectangle, light: float) -> None:
    x, y, width, height = box
    across, down = np.meshgrid(np.linspace(-1, 1, 2 * width), np.linspace(-1, 1, height // 2))
    depth = np.clip((1 - np.hypot(across, down)) * 2, 0, 1).astype(np.float32)[..., None]
    place = x + width // 3, y + height - height // 3, 2 * width, height // 2
    _paste(image, place, np.zeros_like(depth), (1 - light) * depth)


def _paste(image: Array, box: Rectangle, colours: Array, opacity: Array) -> None:
    target, source = _overlap(box, (image.shape[1], image.shape[0]))
    image[target] += opacity[source] * (colours[source] - image[target])


def _overlap(
    box: Rectangle, size: tuple[int, int]
) -> tuple[tuple[slice, slice], tuple[slice, slice]]:
    """The part of a box that is in the frame, as slices of the frame and of the box."""
    x, y, width, height = box
    left, top = max(x, 0), max(y, 0)
    right, bottom = max(min(x + width, size[0]), left), max(min(y + height, size[1]), top)
    return (
        (slice(top, bottom), slice(left, right)),
        (slice(top - y, bottom - y), slice(left - x, right - x)),
    )
