"""The fitted network: a small U-net from the planes of evidence to each cell's likelihood ratio.

Level 1 is the grid of cells, and each further level is half as fine. The way down has a stride of
two at each step, and takes in each wavelet level's planes as it comes to it. The way up adds each
level to the next finer one. `fitting/model.py` has the same in PyTorch.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.network import GROUP
from tracker_node.kernels.arithmetic.planes import LEVEL_PLANES, PLANES
from tracker_node.kernels.arithmetic.tiles import EVERYWHERE, TILE_SHIFT
from tracker_node.motion.blocks import MOTION_PLANES
from tracker_node.wavelets.transform import Shape, reduced

WAVELET_LEVELS = 2, 3, 4  # which have planes of their own, after the first
MOTION_LEVEL = 3
# By level: its channels, and how many 3 x 3 layers it has on the way down and on the way up.
LEVELS = {2: (16, 0, 1), 3: (32, 1, 1), 4: (32, 1, 1), 5: (48, 1, 1), 6: (48, 2, 0)}
_LINEAR = -1e30  # a floor that nothing reaches


def _layers() -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each with its outputs, inputs, rows and columns."""
    finer = len(PLANES)
    for level, (channels, looks, joins) in LEVELS.items():
        yield f"down{level}", (channels, finer, 2, 2)
        if level in WAVELET_LEVELS:
            yield f"side{level}", (channels, len(LEVEL_PLANES), 1, 1)
        for name, count in ("look", looks), ("join", joins):
            yield from ((f"{name}{level}.{i}", (channels, channels, 3, 3)) for i in range(count))
        if level - 1 in LEVELS:
            yield f"up{level - 1}", (finer, channels, 1, 1)
        finer = channels
    yield "motion", (LEVELS[MOTION_LEVEL][0], len(MOTION_PLANES), 1, 1)
    yield "head", (GROUP, LEVELS[2][0], 1, 1)


LAYERS = dict(_layers())


class Inputs(NamedTuple):
    """The planes of evidence. Each has a border of zeros."""

    cells: Array  # (planes, rows, columns)
    levels: list[Array]  # (rows, columns, planes), for each of the `WAVELET_LEVELS`
    motion: Array  # the same


class Network:
    """It reads its `inputs`, and writes `output` at level 2, which has a border too.

    Only the tiles that are `due` are worked on, at the levels whose places lie within a tile.
    """

    def __init__(
        self, backend: Backend, grid: Shape, weights: Mapping[str, Array], due: Array
    ) -> None:
        self._due, self._everywhere = due, backend.upload(np.ones((1, 1), np.uint8))
        self._backend, self._grid, self._weights = backend, grid, weights
        self._steps: list[Callable[[], None]] = []
        sides = {level: self._new(level, len(LEVEL_PLANES)) for level in WAVELET_LEVELS}
        cells = backend.zeros((len(PLANES), grid[0] + 2, grid[1] + 2))
        self.inputs = Inputs(cells, [*sides.values()], self._new(MOTION_LEVEL, len(MOTION_PLANES)))
        levels, latest = {}, cells
        for level in LEVELS:
            latest = self._layer(f"down{level}", latest, level)
            if level in sides:
                latest = self._layer(f"side{level}", sides[level], level, added=latest)
            if level == MOTION_LEVEL:
                latest = self._layer("motion", self.inputs.motion, level, added=latest)
            levels[level] = latest = self._stack(f"look{level}", latest, level)
        for level in sorted(levels, reverse=True)[1:]:
            coarse = self._layer(f"up{level}", latest, level + 1, _LINEAR)
            latest = self._stack(f"join{level}", self._sum(coarse, levels[level], level), level)
        self.output = self._layer("head", latest, 2, _LINEAR)

    def run(self) -> None:
        for step in self._steps:
            step()

    def _stack(self, name: str, source: Array, level: int) -> Array:
        for layer in LAYERS:
            if layer.startswith(f"{name}."):
                source = self._layer(layer, source, level)
        return source

    def _sum(self, coarse: Array, fine: Array, level: int) -> Array:
        add, out = self._backend.network.add_enlarged, self._new(level, fine.shape[2])
        self._steps.append(partial(add, coarse, fine, *self._tiles(level), out))
        return out

    def _tiles(self, level: int) -> tuple[Array, int]:
        shift = TILE_SHIFT + 1 - level
        return (self._due, shift) if shift >= 0 else (self._everywhere, EVERYWHERE)

    def _layer(
        self, name: str, source: Array, level: int, floor: float = 0.0, added: Array | None = None
    ) -> Array:
        """A side of 2 has a stride of 2, and the others keep the level."""
        weight, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        count, channels, side, _ = weight.shape
        first, second, third = source.shape[1] * source.shape[2], source.shape[2], 1
        channel, row, column = (
            (first, second, third) if source is self.inputs.cells else (1, first, second)
        )
        rows, columns, inputs = np.indices((side, side, channels))
        corner, stride = (0 if side == 3 else 1), (2 if side == 2 else 1)
        taps = (corner + rows) * row + (corner + columns) * column + inputs * channel
        table = np.vstack([weight.transpose(2, 3, 1, 0).reshape(-1, count), bias])
        groups = table.reshape(len(table), -1, GROUP).transpose(1, 0, 2)
        upload, out = self._backend.upload, self._new(level, count)
        self._steps.append(
            partial(
                self._backend.network.convolve,
                source.reshape(source.size),
                (stride * row, stride * column),
                upload(taps.astype(np.int32)),
                upload(groups.astype(np.float32)),
                floor,
                self._backend.zeros((0,)) if added is None else added.reshape(added.size),
                *self._tiles(level),
                out,
            )
        )
        return out

    def _new(self, level: int, channels: int) -> Array:
        height, width = reduced(self._grid, 1 << level - 1)
        return self._backend.zeros((height + 2, width + 2, channels))
