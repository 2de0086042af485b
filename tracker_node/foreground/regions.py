"""Connected regions of a mask."""

import numpy as np

from tracker_node.kernels import Array, Backend


class Regions:
    """The regions of the mask that was last given to `label`."""

    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._kernels = backend.regions
        self._room = backend.zeros((grid[0] * (grid[1] // 2 + 1), 4), np.int32)
        self.runs = self._room[:0]
        self.count = 0

    def label(self, mask: Array) -> None:
        self.runs = self._room[: self._kernels.find_runs(mask, self._room)]
        self.count = self._kernels.label_runs(self.runs)

    def measure(self, marked: Array) -> Array:
        """A row for each region: left, top, right, bottom, cells, and cells set in `marked`."""
        return self._kernels.measure_regions(self.runs, self.count, marked)

    def columns(self, region: int, left: int, right: int) -> Array:
        """(3, columns): the cells, top and bottom of each of a region's columns."""
        return self._kernels.column_profile(self.runs, region, left, right)
