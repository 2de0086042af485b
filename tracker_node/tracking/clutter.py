"""Where false starts are common."""

import math

import numpy as np

from tracker_node.wavelets.transform import Shape

_PATCHES = 12, 16
_MEMORY = 10.0


class ClutterMap:
    """For each patch of the frame, the recent seconds of new objects that came to nothing."""

    def __init__(self, grid: Shape) -> None:
        self._grid = grid
        self._seconds = np.zeros(_PATCHES)

    def fade(self, dt: float) -> None:
        self._seconds *= math.exp(-dt / _MEMORY)

    def add(self, x: float, y: float, seconds: float) -> None:
        self._seconds[self._patch(x, y)] += seconds

    def at(self, x: float, y: float) -> float:
        return float(self._seconds[self._patch(x, y)])

    def _patch(self, x: float, y: float) -> tuple[int, ...]:
        return tuple(
            min(max(int(place / extent * patches), 0), patches - 1)
            for place, extent, patches in zip((y, x), self._grid, _PATCHES, strict=True)
        )
