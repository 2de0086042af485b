"""The scene's own flow beyond the camera's homography, where depth and poses give it."""

from collections.abc import Callable

import numpy as np

from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.canvas import BLOCK
from tracker_node.kernels.arithmetic.corners import FATE, FOUND
from tracker_node.motion.homography import mapped

# From the rows and columns of blocks, and some seconds, to where their middles were so long ago.
FormerPlaces = Callable[[tuple[int, int], float], Array | None]

_LEAST_CORNERS = 12
_OUTLIER = 0.5  # cells
_ROUNDS = 3
_TOLERANCE = 1.2  # how much worse than the homography it may explain the corners


def parallax_of(former: Array, homography: Array, corners: Array) -> Array | None:
    """Each block's shift in cells, as a `BlockMotion`'s mesh. `former` places are in blocks.

    A pose is never as exact as the image, so the corners correct its turn. None if they contradict
    it, as when the wheels slip or the depth is not aligned.
    """
    middles = BLOCK * (np.indices(former.shape[1::-1]).T + 0.5) - 0.5
    shifts = mapped(homography, BLOCK * former.reshape(-1, 2) - 0.5).reshape(former.shape) - middles
    found = corners[corners[:, FATE] == FOUND]
    if len(found) < _LEAST_CORNERS or not np.isfinite(shifts).all():
        return None
    places = found[:, :2] + found[:, 2:4]
    measured = mapped(homography, found[:, :2]) - places
    x, y = np.clip((places + 0.5) // BLOCK, 0, np.subtract(former.shape[1::-1], 1)).astype(int).T
    terms, errors = _turn_terms(middles), measured - shifts[y, x]
    factors = np.zeros(terms.shape[-1])
    factors[:2] = np.median(errors, axis=0)
    for _ in range(_ROUNDS):
        misses = np.linalg.norm(errors - terms[y, x] @ factors, axis=1)
        weights = 1 / (1 + (misses[:, None] / _OUTLIER) ** 2)
        table = (weights[..., None] * terms[y, x]).reshape(-1, len(factors))
        factors = np.linalg.lstsq(table, (weights * errors).ravel(), rcond=None)[0]
    with_depth, without = (
        np.minimum(each, 2 * _OUTLIER).mean() for each in (misses, np.linalg.norm(measured, axis=1))
    )
    return (
        (shifts + terms @ factors).astype(np.float32) if with_depth < _TOLERANCE * without else None
    )


def _turn_terms(middles: Array) -> Array:
    """(rows, columns, 2, 5): the flow of small turns, for a lens of any width."""
    x, y = np.moveaxis((middles - middles[-1, -1] / 2) / middles.max(), 2, 0)
    one, zero = np.ones_like(x), np.zeros_like(x)
    terms = [[one, zero, -y, x * x, x * y], [zero, one, x, x * y, y * y]]
    return np.transpose(terms, (2, 3, 0, 1))
