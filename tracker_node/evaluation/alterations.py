"""Harder copies of a real sequence, made on the fly. They show what a tracker leans on."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import cv2
import numpy as np

from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame

Altered = tuple[Iterator[Frame], Truth]
Alteration = Callable[[list[Frame], Truth], Altered]

_BRIGHTNESS_STEPS = (1.0, 0.6, 1.2, 0.8)
_STEP_SECONDS = 7.0
_NOISE = 8.0
_SWAY_PERIODS = (9.0, 13.0, 11.0, 17.0)  # seconds, for pan, tilt, roll and zoom


def mirrored_backwards(frames: list[Frame], truth: Truth) -> Altered:
    last, width = frames[-1], frames[0].image.shape[1]

    def turn(table: Array) -> Array:
        turned = table.copy()
        turned[:, 0] = last.number + 1 - table[:, 0]
        turned[:, 2] = width - table[:, 2] - table[:, 4]
        return turned

    played = (
        Frame(last.number + 1 - each.number, last.stamp - each.stamp, cv2.flip(each.image, 1))
        for each in reversed(frames[truth.first_frame - 1 :])
    )
    return played, Truth(turn(truth.boxes), turn(truth.unscored))


def brightness_steps(frames: list[Frame], truth: Truth) -> Altered:
    def lit(frame: Frame) -> Frame:
        gain = _BRIGHTNESS_STEPS[int(frame.stamp / _STEP_SECONDS) % len(_BRIGHTNESS_STEPS)]
        return replace(frame, image=cv2.convertScaleAbs(frame.image, alpha=gain))

    return map(lit, frames), truth


def small_grey_noisy(frames: list[Frame], truth: Truth) -> Altered:
    random, halved = np.random.default_rng(0), (1, 1, 0.5, 0.5, 0.5, 0.5)

    def worsen(frame: Frame) -> Frame:
        grey = cv2.cvtColor(frame.image, cv2.COLOR_BGR2GRAY)
        small = cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        noisy = small + _NOISE * random.standard_normal(small.shape, np.float32)
        return replace(frame, image=np.clip(noisy.round(), 0, 255).astype(np.uint8))

    smaller = replace(truth, boxes=truth.boxes * halved, unscored=truth.unscored * halved)
    return map(worsen, frames), smaller


def flying_camera(frames: list[Frame], truth: Truth) -> Altered:
    """Pan of 50 px, roll of 4 degrees and zoom of 8 % each way, with a jitter of 1.5 px.

    A label that is mostly out of the view is not scored.
    """
    height, width = frames[0].image.shape[:2]
    random, views = np.random.default_rng(0), {}
    for frame in frames:
        pan_x, pan_y, roll, zoom = np.sin(2 * np.pi * frame.stamp / np.array(_SWAY_PERIODS))
        view: Array = cv2.getRotationMatrix2D((width / 2, height / 2), 4 * roll, 1 + 0.08 * zoom)
        view[:, 2] += 50 * np.array([pan_x, pan_y]) + random.normal(0, 1.5, 2)
        views[frame.number] = view

    def fly(frame: Frame) -> Frame:
        view = views[frame.number]
        image = cv2.warpAffine(frame.image, view, (width, height), borderMode=cv2.BORDER_REPLICATE)
        return replace(frame, image=image)

    table = np.concatenate([truth.boxes, truth.unscored])
    seen = np.array([views[int(number)] for number in table[:, 0]])
    centres = (
        np.einsum("nij,nj->ni", seen[..., :2], table[:, 2:4] + table[:, 4:6] / 2) + seen[..., 2]
    )
    sides = table[:, 4:6] * np.hypot(seen[:, :1, 0], seen[:, :1, 1])
    low, high = (np.clip(centres + sign * sides / 2, 0, (width, height)) for sign in (-1, 1))
    moved, shares = np.c_[table[:, :2], low, high - low], ((high - low) / sides).prod(axis=1)
    scored = (np.arange(len(table)) < len(truth.boxes)) & (shares >= 0.5)
    return map(fly, frames), replace(
        truth, boxes=moved[scored], unscored=moved[~scored & (shares > 0)]
    )


ALTERATIONS: dict[str, Alteration] = {
    "mirrored and backwards": mirrored_backwards,
    "brightness steps": brightness_steps,
    "half size, grey, noisy": small_grey_noisy,
    "flying camera": flying_camera,
}
