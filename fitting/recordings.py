"""Labelled footage, held in memory as JPEG."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from fitting.shots import UNKNOWN, UNLABELLED
from tracker_node.evaluation.truth import Truth, corners
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels import Array, Backend
from tracker_node.media.drawing import displayable
from tracker_node.media.inputs import open_clip, sequence_number
from tracker_node.motion.camera import CameraMotion
from tracker_node.motion.homography import rescaled

_WIDEST = 960  # pixels
_WARM_UP = 120  # frames that are kept from before the first labels
_MOVING = 1  # in masks.npz, where 2 is not known
_CLEAR_AROUND = 1.5  # box sides
_USUAL_RATE = 25.0
_CORE = 0.3, 0.4  # the half axes, in a box's sides, of what is taken to be its object


@dataclass(frozen=True)
class Entry:
    """A sequence folder, and what its truth means."""

    folder: Path
    weight: float = 1.0  # how often it is drawn, against the others
    others: Path | None = None  # more boxes, beside those of its truth
    is_complete: bool = True  # whether all that moves is labelled
    is_crowded: bool = False  # whether something unlabelled may move beside what is labelled
    is_loose: bool = False  # whether the boxes are wide frames around specks in the sky
    is_empty: bool = False  # nothing moves, and it has no truth

    @property
    def name(self) -> str:
        return self.folder.name


class Recording:
    """Frames count from 0. `moves[i]` takes the scene from frame i - 1 to frame i."""

    def __init__(self, entry: Entry) -> None:
        self.entry, folder = entry, entry.folder
        self.rate = sequence_number(folder, "frameRate") or _USUAL_RATE
        self._truth = Truth(np.empty((0, 6))) if entry.is_empty else read_truth(folder)
        if entry.others:
            own, more = self._truth, read_truth(entry.others)
            boxes, unscored = np.r_[own.boxes, more.boxes], np.r_[own.unscored, more.unscored]
            self._truth = replace(own, boxes=boxes, unscored=unscored)
        self._first = max(self._truth.first_frame - _WARM_UP, 1)
        self._jpegs, self.moves = [], []
        follower = None
        for frame in open_clip(folder, self.rate).frames():
            if frame.number >= self._first:
                self._scale = min(_WIDEST / frame.image.shape[1], 1.0)
                image = _resized(displayable(frame.image), self._scale, cv2.INTER_AREA)
                follower = follower or _Follower(image)
                self.moves.append(follower.move(image, 1 / self.rate))
                self._jpegs.append(cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 96])[1])
        self.size = image.shape[1], image.shape[0]
        self.nominal_zoom = 1 / self._scale / -(-max(frame.image.shape[:2]) // 640)
        self._masks = self._read_masks()

    def __len__(self) -> int:
        return len(self._jpegs)

    def image(self, index: int) -> Array:
        return cv2.imdecode(self._jpegs[index], cv2.IMREAD_COLOR)

    @cached_property
    def labelled(self) -> list[int]:
        start = self._truth.first_frame - self._first
        return sorted(self._masks) or list(range(start, len(self)))

    @property
    def has_masks(self) -> bool:
        return bool(self._masks)

    @cached_property
    def is_moving(self) -> bool:
        return bool(np.mean([not np.allclose(each, np.eye(3)) for each in self.moves]) > 0.5)

    def labels(self, index: int, image: Array) -> tuple[Array, dict[int, Array]]:
        """A `Shot`'s owners and boxes."""
        owners = np.full(image.shape[:2], 0 if self.entry.is_complete else UNLABELLED, np.uint8)
        if index not in self.labelled:
            return np.full_like(owners, UNKNOWN), {}
        boxes, doubtful = (
            self._boxes(each, index) for each in (self._truth.boxes, self._truth.unscored)
        )
        for box in () if self.entry.is_crowded else boxes:
            owners[_slices(box, margin=_CLEAR_AROUND * max(box[2:] - box[:2]))] = 0
        if self._masks:
            mask = cv2.imdecode(self._masks[index], cv2.IMREAD_UNCHANGED)
            owners[mask > 0] = UNKNOWN
        for box in doubtful if self._masks else [*doubtful, *boxes]:
            owners[_slices(box, margin=1)] = UNKNOWN
        found = {}
        # The small go over the large where there is a mask, and otherwise the near over the far.
        order = -(boxes[:, 2:] - boxes[:, :2]).prod(axis=1) if self._masks else boxes[:, 3]
        for number, box in enumerate(boxes[np.argsort(order)][:100], 1):
            if self._masks:
                owners[_slices(box)][mask[_slices(box)] == _MOVING] = number
            elif self.entry.is_loose:
                box = _mark_speck(image, box, owners, number)
            else:
                sides, centre = box[2:] - box[:2], (box[:2] + box[2:]) / 2 - 0.5
                cv2.ellipse(owners, (centre, 2 * sides * _CORE, 0), number, cv2.FILLED)
            found[number] = box
        return owners, found

    def _boxes(self, table: Array, index: int) -> Array:
        return self._scale * corners(table[table[:, 0] == index + self._first])

    def _read_masks(self) -> dict[int, Array]:
        if not (path := self.entry.folder / "gt" / "masks.npz").exists():
            return {}
        with np.load(path) as stored:
            pairs = zip(stored["frames"].tolist(), stored["masks"], strict=True)
        return {
            number - self._first: cv2.imencode(
                ".png", cv2.resize(mask, self.size, interpolation=0)
            )[1]
            for number, mask in pairs
            if 0 <= number - self._first < len(self)
        }


class _Follower:
    def __init__(self, first: Array) -> None:
        self._factor = 2 * -(-first.shape[1] // 640)
        luma = self._grey(first)
        self._camera = CameraMotion(Backend(), luma.shape)
        self._camera.start(luma, 1)

    def move(self, image: Array, dt: float) -> Array:
        fit = self._camera.register(self._camera.follow(self._grey(image), 1))
        move = self._camera.accept(fit, dt).homography
        return rescaled(move, float(self._factor), (self._factor - 1) / 2)

    def _grey(self, image: Array) -> Array:
        small = _resized(image, 1 / self._factor, cv2.INTER_AREA)
        return cv2.cvtColor(small, cv2.COLOR_BGR2GRAY).astype(np.float32)


def _resized(image: Array, scale: float, how: int) -> Array:
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=how)


def _slices(box: Array, margin: float = 0) -> tuple[slice, slice]:
    left, top, right, bottom = np.maximum(
        box.round() + margin * np.array([-1, -1, 1, 1]), 0
    ).astype(int)
    return slice(top, bottom), slice(left, right)


def _mark_speck(image: Array, box: Array, owners: Array, number: int) -> Array:
    """Mark what stands out in a loose box, and return a tight one."""
    rows, columns = _slices(box)
    patch = image[rows, columns].mean(axis=2)
    if not patch.size:
        return box
    contrast = np.abs(patch - np.median(patch))
    speck = contrast > max(0.35 * contrast.max(), 5)
    if not 0 < speck.mean() < 0.4:
        return box
    owners[rows, columns][speck] = number
    x, y, width, height = cv2.boundingRect(speck.view(np.uint8))
    return np.array([x, y, x + width, y + height], float) + (columns.start, rows.start) * 2
