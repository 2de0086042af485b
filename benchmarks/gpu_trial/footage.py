"""The trial's clips. OpenCV reads the real ones, since PyAV may be missing."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import USUAL_RATE, Frame, InputError
from tracker_node.media.inputs import sequence_number

PAL = 768, 576


def read_video(folder: Path) -> Iterator[Frame]:
    if not (path := next(folder.glob("video.*"), None)):
        raise InputError(f"{folder} is no folder with a video.* in it")
    video, number = cv2.VideoCapture(str(path)), 0
    rate = sequence_number(folder, "frameRate") or video.get(cv2.CAP_PROP_FPS) or USUAL_RATE
    while (image := video.read()[1]) is not None:
        number += 1
        yield Frame(number, (number - 1) / rate, image)
    if not number:
        raise InputError(f"OpenCV cannot read {path}")


def without_identities(truth: Truth) -> Truth:
    """It is then scored by its boxes alone, which needs no TrackEval."""
    boxes = truth.boxes.copy()
    boxes[:, 1] = -1
    return replace(truth, boxes=boxes)


def walkers(count: int, frames: int) -> Stage:
    """Objects on a grid, which all appear in the second frame and walk to the right."""
    columns, actors = int(np.ceil(count**0.5)), []
    pitch = np.divide(PAL, columns + 1)
    side = round(min(pitch[1] / 3, 40))
    for index in range(count):
        x, y = pitch * (0.5 + index % columns, 1 + index // columns)
        path = [(0, -99, -99), (0.01, x, y), (4, x + 120, y)]
        actors.append(Actor((side, side * 3 // 2), (40, 40, 40 + 37 * index % 200), path))
    return Stage(actors, frames / 30, PAL, 30)
