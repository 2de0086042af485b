"""Dropping the shadows that a moving camera's mask takes in, which may point anywhere.

Sunlit shadows are as dark as clothes and tyres. But an object stands upright, so its dark parts lie
below or just above parts that no shadow could look like. What strays from those is on the ground.
A region that is compact, or has hardly any such part, is left whole: it may be a black car.
So is a large one, which is near, and has broad dark parts of its own.
"""

import numpy as np

from tracker_node.foreground.regions import Regions
from tracker_node.kernels import Array, Backend, compiled

# Shares of a region that show it to be an object with its shadow.
_LEAST_OPAQUE = 0.12
_LEAST_SHADOW = 0.15
_COMPACT = 0.55  # the share of its box from which a region is one body
_LARGE = 0.18  # frame sizes


class Uprights:
    def __init__(self, backend: Backend, grid: tuple[int, ...]) -> None:
        self._kernels = backend.uprights
        self._shades = backend.zeros(grid, np.uint8)
        self._marks = backend.zeros((3, *grid), np.uint8)  # see `sort_column`
        self._regions = Regions(backend, grid), Regions(backend, grid)
        self.forget()

    def forget(self) -> None:
        self._casting: Array | None = None  # the runs of the regions that have a shadow

    def find_shadows(self, bands: Array, mean: Array, gain: float, foreground: Array) -> Array:
        """Returns the boxes of the regions that have one."""
        (by_opacity, by_shadow), marks = self._regions, self._marks
        self._kernels.grade_shades(foreground, bands, mean, gain, self._shades)
        self._kernels.sort_columns(self._shades, marks)
        by_opacity.find(foreground, marks[0])
        by_shadow.find(foreground, marks[2])
        by_opacity.join()
        by_shadow.join()
        most = _LARGE**2 * foreground.size
        boxes, runs = _casting(by_opacity.measure(), by_shadow.measure(), by_shadow.runs, most)
        self._casting = runs if len(runs) else None
        return boxes

    def drop_shadows(self, foreground: Array) -> None:
        if self._casting is not None:
            self._kernels.clear_marked(self._casting, self._marks[1], foreground)


@compiled
def _casting(by_opacity: Array, by_shadow: Array, runs: Array, most: float) -> tuple[Array, Array]:
    """The boxes and the runs of the regions that have a shadow."""
    casts, boxes = np.empty(len(by_opacity), np.bool_), np.empty((len(by_opacity), 4), np.float32)
    count = 0
    for region in range(len(casts)):
        left, top, right, bottom, cells, opaque = by_opacity[region]
        mixed = opaque > _LEAST_OPAQUE * cells and by_shadow[region, 5] > _LEAST_SHADOW * cells
        casts[region] = mixed and cells < min(_COMPACT * (right - left) * (bottom - top), most)
        for edge in range(4):
            boxes[count, edge] = by_opacity[region, edge]
        count += casts[region]
    return boxes[:count], runs[casts[runs[:, 3]]]
