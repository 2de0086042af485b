"""The report on two results without truth."""

from collections.abc import Iterable

import cv2
import numpy as np

from tracker_node.evaluation.differences import SAME_BOX, Differences, Stretch
from tracker_node.evaluation.metrics import FramePair
from tracker_node.evaluation.report import page
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.media.drawing import displayable

_PICTURES, _ROWS = 9, 30
_COLOURS = (255, 160, 40), (0, 150, 255)  # BGR
_BARS = "#28a0ff", "#ff9600", "#889"
_WIDTH, _HEIGHT = 1000, 120
_SHARED = 235, 235, 235


def differences_report(found: Differences, frames: Iterable[Frame]) -> str:
    worst = {each.worst.number: each.worst for each in found.stretches[:_PICTURES]}
    images = {each.number: displayable(each.image) for each in frames if each.number in worst}
    key = "Blue is only in {}, orange only in {}, and white in both.".format(*found.names)
    parts = [page.table(found.summary()), page.text("h2", "Where they differ")]
    if not worst:
        return page.document("Two results", [*parts, page.text("p", "Nowhere.")])
    parts += _over_time(found.stretches), page.text("p", key)
    pictures = (
        page.photo(_drawn(pair, images.get(number)), f"Frame {number}")
        for number, pair in worst.items()
    )
    return page.document(
        "Two results", [*parts, page.side_by_side(pictures), page.table(found.largest(_ROWS))]
    )


def _over_time(stretches: list[Stretch]) -> str:
    end = max(each.last for each in stretches)
    rates = [each.counts / (each.last - each.first + 1) for each in stretches]
    scale, bars = _HEIGHT / max(map(sum, rates)), []
    for each, rate in zip(stretches, rates, strict=True):
        x, width = _WIDTH / end * (each.first - 1), _WIDTH / end * (each.last - each.first + 1)
        for height, top, colour in zip(scale * rate, scale * rate.cumsum(), _BARS, strict=True):
            bars.append(page.bar(x, _HEIGHT - top, max(width, 1), height, colour))
    caption = f"Differences a frame, from frame 1 to {end}. Grey is changes of id."
    return page.drawing((0, 0, _WIDTH, _HEIGHT), bars, caption)


def _drawn(pair: FramePair, image: Array | None) -> Array:
    if image is None:
        boxes = np.concatenate([pair.truth, pair.result])
        width, height = np.clip(1.1 * (boxes[:, 2:4] + boxes[:, 4:6]).max(axis=0), 64, 4096)
        image = np.full((int(height), int(width), 3), 90, np.uint8)
    canvas, line = image.copy(), max(round(image.shape[1] / 300), 1)
    tables = zip((pair.truth, pair.result), pair.matches(SAME_BOX), _COLOURS, strict=True)
    for table, shared, colour in tables:
        for index, box in enumerate(np.clip(table[:, 2:6], -1e5, 1e5).round().astype(int).tolist()):
            cv2.rectangle(canvas, box, _SHARED if index in shared else colour, line)
    return canvas
