"""Connected regions of a mask. The back end finds its runs, and the host joins those."""

import numpy as np

from tracker_node.kernels import Array, Backend, compiled

_LEAST_ROOM = 1024  # runs


class Regions:
    """The regions of the mask that was last given to `label`. Cells of different values never join.

    A row of `runs` is y, first x, last x + 1, region, and how many of its cells are marked.
    """

    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._backend, self._grid = backend, (grid[0], grid[1])
        self._room, self._found = np.zeros((_LEAST_ROOM, 5), np.int32), np.zeros(1, np.int32)
        self.runs = self._room[:0]
        self.count = 0
        self.coverage = 0.0  # the share of the mask that is set

    def label(self, mask: Array, marked: Array | None = None) -> None:
        self.find(mask, marked)
        self.join()

    def find(self, mask: Array, marked: Array | None = None) -> None:
        """Ask for the runs. The masks must stay as they are until `join`."""
        # All the room comes back from a GPU, so it follows the number of runs.
        room, needed = len(self._room), max(int(self._found[0]), _LEAST_ROOM // 4)
        if not 2 * needed <= room <= 16 * needed:
            self._room = np.zeros((4 * needed, 5), np.int32)
        self._masks = mask, mask if marked is None else marked
        with self._backend.deferring():
            self._backend.regions.find_runs(*self._masks, self._room, self._found)

    def join(self) -> None:
        self._backend.collect()
        if self._found[0] > len(self._room):
            self.label(*self._masks)
            return
        self.runs = self._room[: self._found[0]]
        self.count, cells = _label(self.runs)
        self.coverage = cells / (self._grid[0] * self._grid[1])

    def measure(self) -> Array:
        """A row for each region: left, top, right, bottom, cells, and marked cells."""
        return _measure(self.runs, self.count)


@compiled
def _root(parents: Array, index: int) -> int:
    while parents[index] != index:
        parents[index] = parents[parents[index]]
        index = parents[index]
    return index


@compiled
def _label(runs: Array) -> tuple[int, int]:
    """Number the 8-connected regions in scan order. Counts them, and their cells."""
    parents = np.empty(len(runs), np.int64)
    above = cells = 0
    for run in range(len(runs)):
        parents[run] = run
        y, start, end = runs[run, 0], runs[run, 1], runs[run, 2]
        cells += end - start
        while runs[above, 0] < y - 1 or (runs[above, 0] == y - 1 and runs[above, 2] < start):
            above += 1
        other = above
        while runs[other, 0] == y - 1 and runs[other, 1] <= end:
            if runs[other, 3] == runs[run, 3]:
                first, second = _root(parents, other), _root(parents, run)
                parents[max(first, second)] = min(first, second)
            other += 1
    regions = 0
    for run in range(len(runs)):
        root = _root(parents, run)
        runs[run, 3] = regions if root == run else runs[root, 3]
        regions += root == run
    return regions, cells


@compiled
def _measure(runs: Array, regions: int) -> Array:
    table = np.zeros((regions, 6), np.int32)
    for run in range(len(runs)):
        y, start, end, row = runs[run, 0], runs[run, 1], runs[run, 2], table[runs[run, 3]]
        if row[4] == 0:
            row[0], row[1] = start, y
        row[0], row[2], row[3] = min(row[0], start), max(row[2], end), y + 1
        row[4] += end - start
        row[5] += runs[run, 4]
    return table
