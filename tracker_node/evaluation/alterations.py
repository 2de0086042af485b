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


ALTERATIONS: dict[str, Alteration] = {
    "mirrored and backwards": mirrored_backwards,
    "brightness steps": brightness_steps,
    "half size, grey, noisy": small_grey_noisy,
}
