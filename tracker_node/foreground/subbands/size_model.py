"""How large objects usually are at each image row, learnt from the scene itself."""

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array, compiled

_SAMPLES = 400
_SAMPLE_EVERY = 0.25  # seconds
_LEAST_SAMPLES = 12
_REFIT_GROWTH = 0.2  # the share of new samples that is worth a new fit
_LARGEST_SCATTER = 0.15  # the median relative error above which objects have no usual size


class SizeModel:
    """Width and height as straight lines in the row of an object's lower edge.

    That is what perspective does to like objects on flat ground. `line` holds both sides at row 0,
    then their slopes. Where the objects are of many sizes the fit is poor, and it is NaN.
    """

    def __init__(self, grid: tuple[int, int]) -> None:
        self._grid, self._rows, self._waited = grid, grid[0], 0.0
        self._samples = np.zeros((_SAMPLES, 3))  # a ring of bottom, width and height
        self._count = self._fitted = 0
        self.line = np.full((2, 2), np.nan)
        _weighted_line(np.ones(1), np.ones(1), 1.0)  # the sample clips are too short to compile it

    def learn(self, regions: Array, objects: Array, dt: float) -> None:
        """From the boxes of the `regions` that each show one of the tracked `objects` whole."""
        self._waited += dt
        if self._waited < _SAMPLE_EVERY:
            return
        self._waited, alone = 0.0, (box_math.intersections(regions, objects) > 0).sum(axis=1) == 1
        whole = box_math.ious(regions, objects).max(axis=1, initial=0) > 0.5
        inside = ((regions[:, :2] > 1) & (regions[:, 2:] + 1 < self._grid[::-1])).all(axis=1)
        for box in regions[inside & alone & whole]:
            self._samples[self._count % _SAMPLES] = box[3], *box_math.sides(box)
            self._count += 1
        held = min(self._count, _SAMPLES)
        if held >= _LEAST_SAMPLES and self._count - self._fitted > _REFIT_GROWTH * held:
            self._fitted = self._count
            self._fit(*self._samples[:held].T)

    def _fit(self, bottoms: Array, widths: Array, heights: Array) -> None:
        level, slope = _weighted_line(bottoms / self._rows, heights.copy(), _median(heights))
        slope /= self._rows
        scatter = _median(np.abs(heights / np.maximum(level + slope * bottoms, 1.0) - 1))
        aspect = _median(widths / heights)
        line = (level * aspect, level), (slope * aspect, slope)
        self.line[:] = line if scatter < _LARGEST_SCATTER else np.nan


def _median(values: Array) -> float:
    """numpy's own takes several times as long on so few."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[~(len(values) // 2)]) / 2


@compiled
def _weighted_line(rows: Array, heights: Array, level: float) -> tuple[float, float]:
    """Its height at row 0 and its slope, by reweighted least squares from a `level` line."""
    slope = 0.0
    for _ in range(4):
        total = row = height = square = product = 0.0
        for index, x in enumerate(rows):
            y = heights[index]
            weight = 1 / (1 + ((y / max(level + slope * x, 1.0) - 1) / 0.1) ** 2) ** 2
            total, row, height = total + weight, row + weight * x, height + weight * y
            square, product = square + weight * x * x, product + weight * x * y
        row, height = row / total, height / total
        slope = (product / total - row * height) / (square / total - row * row + 1e-4)
        level = height - slope * row
    return level, slope
