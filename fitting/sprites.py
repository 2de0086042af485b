"""Things to paste: real cut-outs, and drawn walkers, vehicles, birds, blobs, trees and poles.

A sprite is a list of frames of one size, in BGR and opacity. Its colours are seldom its own, so
that no look tells the network what moves.
"""

import math
from collections.abc import Callable, Sequence

import cv2
import numpy as np

from fitting.recordings import Recording
from fitting.shots import Random, Size, between, blotches, chance
from tracker_node.filters.boxes import ious
from tracker_node.kernels import Array

Sprite = list[Array]
_POSES = 12
_TALLEST_CUT_OUT = 200  # pixels
_LEAST_FRAMES, _MOST_FRAMES = 8, 40
_FINE = 4  # bits of a coordinate's fraction


class Wardrobe:
    def __init__(self, recordings: Sequence[Recording]) -> None:
        self._recordings = recordings
        self._cut_outs = [found for each in recordings if (found := _cut_outs(each))]

    def picture(self, random: Random) -> Array:
        """Any real frame."""
        recording = self._recordings[random.integers(len(self._recordings))]
        image = recording.image(random.integers(len(recording)))
        return cv2.flip(image, 1) if chance(random, 0.5) else image

    def backdrop(self, random: Random) -> Array:
        """A real frame, or now and then something as bare as the sky or a wall."""
        image = self.picture(random)
        if chance(random, 0.85):
            return image
        soft = cv2.resize(cv2.resize(image, (3, 4), interpolation=cv2.INTER_AREA), (480, 360))
        depth = between(random, 0.2, 20) * chance(random, 0.8)
        mottling = depth * blotches(random, (480, 360), between(random, 2, 60))[..., None]
        return np.clip(
            random.uniform(20, 200) + random.random() * (soft - soft.mean()) + mottling, 0, 255
        ).astype(np.uint8)

    def cloth(self, random: Random, size: Size, source: Array | None = None) -> Array:
        """A piece of a real frame, or a plain colour with some mottling."""
        if source is None and chance(random, 0.55):
            colour = between(random, 15, 260) + random.normal(0, between(random, 3, 50), 3)
            mottling = (
                chance(random, 0.85)
                * between(random, 0.5, 25)
                * blotches(random, size, between(random, 2, 20))
            )
            return np.clip(colour + mottling[..., None], 0, 255).astype(np.uint8)
        image = self.picture(random) if source is None else source
        sides = np.minimum(np.multiply(size, between(random, 0.7, 2.5)), image.shape[1::-1])
        (width, height), room = np.ceil(sides).astype(int), image.shape[1::-1] - np.ceil(sides)
        x, y = (random.random(2) * room).astype(int)
        return cv2.resize(image[y : y + height, x : x + width], size, interpolation=cv2.INTER_AREA)

    def mover(self, random: Random, kind: str, size: float, scene: Array) -> Sprite:
        """About `size` pixels as the root of its area. It may be camouflaged in the `scene`."""
        if kind == "cut-out" and self._cut_outs:
            own = self._cut_outs[random.integers(len(self._cut_outs))]
            return self._redressed(random, own[random.integers(len(own))], size, scene)
        aspect, draw = _FIGURES.get(kind, _FIGURES["blob"])(random)
        width, height = (max(round(size * aspect**power), 6) for power in (0.5, -0.5))
        source = scene if chance(random, 0.12) else None
        cloths = np.array([self.cloth(random, (width, height), source) for _ in range(3)])
        if chance(random, 0.08):  # faint
            tone = scene.mean(axis=(0, 1)) + random.choice([-1, 1]) * between(random, 12, 35)
            cloths = np.clip(tone + 0.15 * (cloths - cloths.mean()), 0, 255).astype(np.uint8)
        cloths = cloths if chance(random, 0.75) else cloths[[0, 0, 0]]
        poses = 1 if kind == "vehicle" else _POSES
        return [_dressed(draw, math.pi * pose / _POSES, cloths) for pose in range(poses)]

    def scenery(self, random: Random, size: float, scene: Array) -> Array:
        """One frame of something that stands."""
        aspect, draw = _SCENERY[random.integers(len(_SCENERY))](random)
        width, height = (max(round(size * aspect**power), 2) for power in (0.5, -0.5))
        cloth = self.cloth(random, (width, height), scene if chance(random, 0.4) else None)
        return _dressed(draw, 0.0, np.array([cloth] * 3))

    def _redressed(self, random: Random, sprite: Sprite, size: float, scene: Array) -> Sprite:
        zoom = max(size, 6) / math.sqrt(sprite[0].shape[0] * sprite[0].shape[1])
        how = cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR
        frames = [cv2.resize(each, None, fx=zoom, fy=zoom, interpolation=how) for each in sprite]
        cloth = self.cloth(random, frames[0].shape[1::-1], scene if chance(random, 0.4) else None)
        share, order = random.choice([0, 0, 0.5, 0.9]), random.permutation(3)
        gains = between(random, 0.5, 1.6) * np.exp(random.normal(0, 0.12, 3))
        for each in frames:
            own = np.minimum(each[..., order] * gains, 255)
            each[..., :3] = own + share * (cloth - own)
        return frames


def _cut_outs(recording: Recording) -> list[Sprite]:
    """Each object for as long as it is whole and alone, with its middle held still."""
    chains, done = list[list[tuple[Array, Array]]](), []
    for index in recording.labelled if recording.has_masks else ():
        image = recording.image(index)
        owners, boxes = recording.labels(index, image)
        former, chains = chains, []
        for number, box in boxes.items():
            left, top, right, bottom = box.round().astype(int)
            whole = min(left, top) > 1 and right < image.shape[1] - 1 and bottom < len(image) - 1
            if not whole or min(right - left, bottom - top) < 20:
                continue
            piece = np.dstack([image, 255 * (owners == number).view(np.uint8)])[
                top:bottom, left:right
            ]
            same = (c for c in former if ious(c[-1][0][None], box[None])[0, 0] > 0.55)
            chain = next((c for c in same if len(c) < _MOST_FRAMES), [])
            done += [] if chain else [chain]
            chain.append((box, piece.copy()))
            chains.append(chain)
    return [_centred([piece for _, piece in each]) for each in done if len(each) >= _LEAST_FRAMES]


def _centred(pieces: list[Array]) -> Sprite:
    height, width = np.max([each.shape[:2] for each in pieces], axis=0)
    zoom, frames = min(_TALLEST_CUT_OUT / max(height, width), 1.0), []
    for each in pieces:
        top, left = height - len(each), (width - each.shape[1]) // 2
        padded = np.pad(each, ((top, 0), (left, width - each.shape[1] - left), (0, 0)))
        frames.append(cv2.resize(padded, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA))
    return frames


class _Pen:
    """Draws in shares of the sprite's sides. Each shape is of one of three cloths."""

    def __init__(self, size: Size) -> None:
        self._size = np.array(size)
        self.opacity, self.cloths = np.zeros((2, size[1], size[0]), np.uint8)

    def polygon(self, points: Array | Sequence[tuple[float, float]], cloth: int) -> None:
        corners = [((np.array(points) * self._size - 0.5) * 2**_FINE).astype(np.int32)]
        cv2.fillPoly(self.opacity, corners, 255, cv2.LINE_AA, _FINE)
        cv2.fillPoly(self.cloths, corners, cloth, cv2.LINE_8, _FINE)

    def ellipse(self, x: float, y: float, across: float, down: float, cloth: int) -> None:
        angles = np.linspace(0, math.tau, 16, endpoint=False)
        self.polygon(np.c_[x + across * np.cos(angles), y + down * np.sin(angles)], cloth)

    def limb(
        self, start: tuple[float, float], end: tuple[float, float], half: float, cloth: int
    ) -> None:
        (a, b), (c, d) = start, end
        self.polygon(
            [(a - half, b), (a + half, b), (c + 0.7 * half, d), (c - 0.7 * half, d)], cloth
        )


_Draw = Callable[[_Pen, float], None]  # at a phase from 0 to pi, which is played back and forth
_Figure = tuple[float, _Draw]  # with its width over its height


def _dressed(draw: _Draw, phase: float, cloths: Array) -> Array:
    draw(pen := _Pen(cloths.shape[2:0:-1]), phase)
    colours = np.take_along_axis(cloths, pen.cloths[None, ..., None], 0)[0]
    return np.dstack([colours, pen.opacity])


def _walker(random: Random) -> _Figure:
    stride, hips, girth = random.uniform((0.05, 0.48, 0.18), (0.38, 0.68, 0.32))

    def draw(pen: _Pen, phase: float) -> None:
        for swing in stride * math.cos(phase), -stride * math.cos(phase):
            pen.limb((0.5, hips - 0.05), (0.5 + swing, 0.99), 0.14, 1)
            pen.limb((0.5, 0.2), (0.5 - 1.1 * swing, 0.53), 0.08, 0)
        pen.ellipse(0.5, 0.07 + hips / 2, girth, hips / 2 - 0.04, 0)
        pen.ellipse(0.5, 0.085, 0.14, 0.08, 2)

    return between(random, 0.35, 0.65), draw


def _animal(random: Random) -> _Figure:
    belly, stride, head = random.uniform((0.5, 0.02, 0.12), (0.8, 0.1, 0.4))

    def draw(pen: _Pen, phase: float) -> None:
        for leg, x in enumerate((0.17, 0.24, 0.58, 0.65)):
            pen.limb(
                (x, belly - 0.15), (x + stride * math.cos(phase + math.pi * leg), 0.99), 0.04, 1
            )
        pen.ellipse(0.42, 0.1 + belly / 2, 0.38, belly / 2 - 0.1, 0)
        pen.limb((0.68, belly - 0.15), (0.85, head), 0.09, 0)
        pen.ellipse(0.87, head + 0.02 * math.cos(phase), 0.12, 0.1, 2)

    return between(random, 0.9, 1.8), draw


def _vehicle(random: Random) -> _Figure:
    front, rear, waist = random.uniform((0.03, 0.65, 0.1), (0.35, 0.97, 0.45))
    from_above = chance(random, 0.5)

    def draw(pen: _Pen, _: float) -> None:
        top, bottom = (0.02, 0.98) if from_above else (waist, 0.86)
        outline = (0.01, top + 0.1), (0.08, top), (0.92, top), (0.99, top + 0.1)
        pen.polygon(
            [*outline, (0.99, bottom - 0.05), (0.9, bottom), (0.1, bottom), (0.01, bottom - 0.05)],
            0,
        )
        if from_above:
            for x in front + 0.08, rear - 0.08:
                pen.limb((x, 0.15), (x, 0.85), 0.06, 1)
            return
        pen.polygon([(front, top), (front + 0.1, 0.02), (rear - 0.08, 0.02), (rear, top)], 1)
        for x in 0.2, 0.8:
            pen.ellipse(x, 0.84, 0.09, 0.15, 2)

    return between(random, 0.9, 3.2), draw


def _bird(random: Random) -> _Figure:
    beat, chord, bank = (
        random.uniform(0.05, 0.48),
        between(random, 0.04, 0.2),
        random.random() - 0.5,
    )

    def draw(pen: _Pen, phase: float) -> None:
        for x in 0.01, 0.99:
            tip = np.clip(0.5 + beat * math.cos(phase) + 2 * bank * (x - 0.5), 0, 1)
            pen.polygon([(0.5, 0.5 - chord), (x, tip), (0.5, 0.5 + chord)], 0)
        pen.ellipse(0.5, 0.5, 0.7 * chord, 1.5 * chord, 1)

    return between(random, 1.0, 2.5), draw


def _blob(random: Random) -> _Figure:
    angles = np.linspace(0, math.tau, random.integers(5, 16), endpoint=False)
    radii = 0.5 - random.uniform(0, random.uniform(0, 0.3), len(angles))
    wobble = random.normal(0, random.choice([0, 0.03, 0.06]), len(angles))

    def draw(pen: _Pen, phase: float) -> None:
        reach = np.minimum(radii + wobble * math.cos(phase), 0.5)
        points = 0.5 + reach[:, None] * np.c_[np.cos(angles), np.sin(angles)]
        pen.polygon(points, 0)
        pen.polygon(points[: len(points) // 2], 1)

    return between(random, 0.35, 3), draw


def _pole(random: Random) -> _Figure:
    return between(random, 0.015, 0.15), lambda pen, _: pen.limb((0.5, 1), (0.5, 0), 0.5, 0)


def _sign(random: Random) -> _Figure:
    """Or a street lamp, whose post hardly shows."""
    post, head = between(random, 0.02, 0.15), between(random, 0.03, 0.25)

    def draw(pen: _Pen, _: float) -> None:
        pen.limb((0.5, 1), (0.5, 0), post, 0)
        pen.ellipse(0.5, head, 0.48, head, 0)

    return between(random, 0.12, 0.5), draw


def _wall(random: Random) -> _Figure:
    return between(random, 0.4, 3), lambda pen, _: pen.polygon([(0, 0), (1, 0), (1, 1), (0, 1)], 0)


def _crate(random: Random) -> _Figure:
    """Or a plank, or a train."""
    aspect, draw = _wall(random)
    return between(random, 0.1, 25) if chance(random, 0.3) else aspect, draw


def _fence(random: Random) -> _Figure:
    count = random.integers(2, 9)

    def draw(pen: _Pen, _: float) -> None:
        for x in (np.arange(count) + 0.5) / count:
            pen.limb((x, 1), (x, 0), 0.1 / count, 0)
        pen.polygon([(0, 0.1), (1, 0.1), (1, 0.16), (0, 0.16)], 0)

    return between(random, 1, 5), draw


def _tree(random: Random) -> _Figure:
    leaves = np.clip(random.normal((0.5, 0.38), 0.17, (random.integers(8, 150), 2)), 0.1, 0.9)
    radius, has_trunk = between(random, 0.012, 0.12), chance(random, 0.6)

    def draw(pen: _Pen, _: float) -> None:
        if has_trunk:
            pen.limb((0.5, 1), (0.5, 0.4), 0.035, 0)
        for x, y in leaves:
            pen.ellipse(x, y, radius, radius, 0)

    return between(random, 0.5, 1.3), draw


_FIGURES = {
    "walker": _walker,
    "animal": _animal,
    "vehicle": _vehicle,
    "bird": _bird,
    "blob": _blob,
    "crate": _crate,
}
_SCENERY = _pole, _sign, _sign, _tree, _tree, _blob, _blob, _wall, _fence
KINDS = (*_FIGURES, "walker", "vehicle", *["cut-out"] * 4)
