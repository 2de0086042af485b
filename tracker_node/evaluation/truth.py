"""Ground truth. A box table has a row for each box: frame, id, x, y, width, height."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.media.clip import InputError

MOST_FRAMES = 10_000_000
_OTHER_FRAMES = "outside the frames that are scored"


@dataclass(frozen=True)
class Regions:
    """Places where a box is neither right nor wrong."""

    boxes: Array
    rule: Callable[[Array, Array], Array]  # from a frame's regions and boxes, the boxes that go
    after_matching: bool = False  # whether a box that has found an object stays

    def cover(self, table: Array) -> Array:
        covered, numbers = np.zeros(len(table), bool), np.unique(table[:, 0])
        for own, rows in zip(
            rows_by_frame(self.boxes, numbers), rows_by_frame(table, numbers), strict=True
        ):
            covered[rows] = self.rule(corners(self.boxes[own]), corners(table[rows]))
        return covered


@dataclass(frozen=True)
class Truth:
    boxes: Array
    # A result that matches one of these is neither right nor wrong.
    unscored: Array = field(default_factory=lambda: np.empty((0, 6)))
    first_frame: int = 1  # earlier frames have no labels
    single: bool = False  # one target to follow, from its first box
    file: Path | None = None
    labelled: Array | None = None  # the only frames that are scored, if not all are
    regions: Regions | None = None
    watched: Array | None = None  # a mask of the frame, outside which nothing is scored
    kind: str = ""  # its format, if it was read
    left_out: Mapping[str, int] = field(default_factory=dict)  # rows not in `boxes`, by the reason

    @property
    def has_identities(self) -> bool:
        return bool((self.boxes[:, 1] >= 0).all())

    def scores_frames(self, numbers: Array, last: float) -> Array:
        labelled = self.labelled is None or np.isin(numbers, self.labelled)
        return np.asarray((self.first_frame <= numbers) & (numbers <= last) & labelled)

    def within(self, first: int, last: int) -> "Truth":
        boxes = self.boxes[(first <= self.boxes[:, 0]) & (self.boxes[:, 0] <= last)]
        if last < self.first_frame or not len(boxes):
            raise InputError(f"the truth has no box in frames {first} to {last}")
        left_out = Counter(self.left_out) + Counter({_OTHER_FRAMES: len(self.boxes) - len(boxes)})
        return replace(
            self, boxes=boxes, first_frame=max(first, self.first_frame), left_out=left_out
        )

    def watching(self, mask: Array) -> "Truth":
        """An object whose centre is outside the `mask` excuses a box, as the tracker ignores it."""
        masked = replace(self, watched=mask)
        outside = masked.are_unwatched(self.boxes)
        return replace(
            masked,
            boxes=self.boxes[~outside],
            unscored=np.concatenate([self.unscored[:, :6], self.boxes[outside, :6]]),
            left_out=Counter(self.left_out) + Counter({"outside roi_mask": int(outside.sum())}),
        )

    def are_unwatched(self, table: Array) -> Array:
        if self.watched is None:
            return np.zeros(len(table), bool)
        centres = np.clip(
            table[:, 2:4] + table[:, 4:6] / 2, 0, np.subtract(self.watched.shape, 1)[::-1]
        )
        return np.asarray(self.watched[centres[:, 1].astype(int), centres[:, 0].astype(int)] == 0)

    def account(self, last: int | None) -> str:
        """How many rows are scored up to the `last` frame, and why the others are not."""
        scored = int(self.scores_frames(self.boxes[:, 0], last or np.inf).sum())
        left_out = Counter(self.left_out) + Counter({_OTHER_FRAMES: len(self.boxes) - scored})
        counts = f"{self.kind} truth, {scored} of {scored + left_out.total()} rows scored"
        return f"{counts}. Left out: {account_of(left_out)}" if left_out else counts


def account_of(left_out: Counter[str]) -> str:
    return ", ".join(f"{count} {reason}" for reason, count in left_out.most_common() if count)


def rows_by_frame(table: Array, numbers: Array) -> Iterator[Array]:
    order = np.argsort(table[:, 0], kind="stable")
    starts, ends = (np.searchsorted(table[order, 0], numbers + offset) for offset in (0, 1))
    return (order[start:end] for start, end in zip(starts, ends, strict=True))


def corners(table: Array) -> Array:
    return box_math.from_corner(table[:, 2:6])
