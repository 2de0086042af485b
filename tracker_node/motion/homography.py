"""Small sums with homographies, compiled because numpy's overhead would be most of their time.

A homography is a contiguous 3 x 3 of float64. Any other kind would be compiled for anew.
"""

import numpy as np

from tracker_node.kernels import Array, compiled

IDENTITY = np.eye(3)


def mapped(homography: Array, points: Array) -> Array:
    return _mapped(homography, np.ascontiguousarray(points, float))


@compiled
def _mapped(homography: Array, points: Array) -> Array:
    moved = np.empty_like(points)
    for row in range(len(points)):
        x, y = points[row, 0], points[row, 1]
        depth = homography[2, 0] * x + homography[2, 1] * y + homography[2, 2]
        for axis in range(2):
            along = homography[axis, 0] * x + homography[axis, 1] * y + homography[axis, 2]
            moved[row, axis] = along / depth
    return moved


@compiled
def corner_moves(homography: Array, grid: tuple[int, ...]) -> Array:
    corners = np.empty((4, 2))
    for corner in range(4):
        corners[corner, 0], corners[corner, 1] = grid[1] * (corner & 1), grid[0] * (corner >> 1)
    return _mapped(homography, corners) - corners


@compiled
def reach(homography: Array, grid: tuple[int, ...]) -> float:
    """How far the corners move along an axis, on average."""
    moves, total = corner_moves(homography, grid), 0.0
    for axis in range(2):
        for move in moves[:, axis]:
            total += abs(move)
    return total / 8


@compiled
def pan_and_deformation(
    homography: Array, grid: tuple[int, ...]
) -> tuple[tuple[float, float], float]:
    """The corners' mean move, and the most that one moves apart from that."""
    moves, farthest = corner_moves(homography, grid), 0.0
    pan = moves[:, 0].sum() / 4, moves[:, 1].sum() / 4
    for axis in range(2):
        for move in moves[:, axis]:
            farthest = max(abs(move - pan[axis]), farthest)
    return pan, farthest


@compiled
def is_shift(homography: Array) -> bool:
    return bool((homography[:, :2] == IDENTITY[:, :2]).all())


@compiled
def inverse(homography: Array) -> Array:
    adjugate, determinant = _adjugate(homography)
    return adjugate / determinant


@compiled
def _adjugate(matrix: Array) -> tuple[Array, float]:
    """With the determinant."""
    adjugate, determinant = np.empty((3, 3)), 0.0
    for row in range(3):
        for column in range(3):
            i, j, k, m = (row + 1) % 3, (row + 2) % 3, (column + 1) % 3, (column + 2) % 3
            adjugate[column, row] = matrix[i, k] * matrix[j, m] - matrix[i, m] * matrix[j, k]
        determinant += matrix[row, 0] * adjugate[0, row]
    return adjugate, determinant


@compiled
def rescaled(homography: Array, factor: float, origin: float) -> Array:
    """The same motion in coordinates that are `factor` times the indices, plus `origin`."""
    changed = homography.copy()
    for row in range(2):
        for column in range(3):
            changed[row, column] = factor * changed[row, column] + origin * changed[2, column]
    for row in range(3):
        for column in range(2):
            changed[row, column] /= factor
            changed[row, 2] -= origin * changed[row, column]
    return changed


def at_level(homography: Array, shift: int) -> Array:
    """The same motion on a grid that is 2 ** `shift` times as coarse."""
    return rescaled(homography, 0.5**shift, (0.5**shift - 1) / 2) if shift else homography
