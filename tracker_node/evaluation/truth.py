"""Ground truth. A box table has a row for each box: frame, id, x, y, width, height."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tracker_node.kernels import Array


@dataclass(frozen=True)
class Truth:
    boxes: Array
    # A result that matches one of these is neither right nor wrong.
    unscored: Array = field(default_factory=lambda: np.empty((0, 6)))
    first_frame: int = 1  # earlier frames have no labels
    single: bool = False  # one target to follow, from its first box
    file: Path | None = None

    @property
    def has_identities(self) -> bool:
        return bool((self.boxes[:, 1] >= 0).all())
