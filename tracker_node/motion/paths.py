"""Flow summed along its path. `kernels/arithmetic/paths.py` has the sums."""

from tracker_node.kernels import Array, Backend
from tracker_node.kernels.arithmetic.paths import PATH_COLUMNS


class Paths:
    """Keeps the `table` of paths, a row for each block, and its velocities' `information`."""

    def __init__(self, backend: Backend, grid: tuple[int, ...], blocks: tuple[int, int]) -> None:
        self._backend, self._grid = backend, (grid[0], grid[1])
        self.table, self._former = (backend.zeros((*blocks, PATH_COLUMNS)) for _ in range(2))
        self.information, self._typical_misfit = backend.zeros((*blocks, 3)), backend.zeros((1,))

    def restart(self) -> None:
        self._backend.arrays.fill(self.table, 0.0)

    def extend(self, flow: Array, views: Array, overlay: Array, dt: float) -> None:
        """`views` are the homographies to the frame, to the one before, and to its canvas."""
        kernels, typical = self._backend.paths, self._typical_misfit
        self.table, self._former = self._former, self.table
        kernels.measure_noise(flow, typical)
        kernels.extend_paths(
            self._former,
            flow,
            typical,
            views,
            overlay,
            self._grid,
            dt,
            self.table,
            self.information,
        )
