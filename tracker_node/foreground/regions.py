"""Connected regions of a mask."""

import numpy as np

from tracker_node.kernels import Array, Backend


class Regions:
    """The regions of the mask that was last given to `label`."""

    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._kernels = backend.regions
        self._room = backend.zeros((grid[0] * grid[1], 4), np.int32)
        self.runs = self._room[:0]
        self.count = 0

    def label(self, mask: Array) -> None:
        self.runs = self._room[: self._kernels.find_runs(mask, self._room)]
        self.count = self._kernels.label_runs(self.runs)

    @property
    def coverage(self) -> float:
        """The share of the mask that is set."""
        return float((self.runs[:, 2] - self.runs[:, 1]).sum()) / len(self._room)

    def measure(self, marked: Array) -> Array:
        """A row for each region: left, top, right, bottom, cells, and cells set in `marked`."""
        return self._kernels.measure_regions(self.runs, self.count, marked)

    def cells(self, region: int, left: int, top: int, right: int, bottom: int) -> Array:
        """One region's mask within its box."""
        cells = np.zeros((bottom - top, right - left), np.uint8)
        self._kernels.paint_region(self.runs, region, left, top, cells)
        return cells
