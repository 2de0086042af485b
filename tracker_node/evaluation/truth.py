"""Ground truth. A box table has a row for each box: frame, id, x, y, width, height."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError


@dataclass(frozen=True)
class Truth:
    boxes: Array
    # A result that matches one of these is neither right nor wrong.
    unscored: Array = field(default_factory=lambda: np.empty((0, 6)))
    first_frame: int = 1  # earlier frames have no labels
    single: bool = False  # one target to follow, from its first box
    file: Path | None = None
    labelled: Array | None = None  # the only frames that are scored, if not all are

    @property
    def has_identities(self) -> bool:
        return bool((self.boxes[:, 1] >= 0).all())

    def within(self, first: int, last: int) -> "Truth":
        boxes = self.boxes[(first <= self.boxes[:, 0]) & (self.boxes[:, 0] <= last)]
        if last < self.first_frame or not len(boxes):
            raise InputError(f"the truth has no box in frames {first} to {last}")
        return replace(self, boxes=boxes, first_frame=max(first, self.first_frame))
