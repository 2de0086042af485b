"""Small sums with homographies, compiled because numpy's overhead would be most of their time."""

import numpy as np

from tracker_node.kernels import Array, compiled


def mapped(homography: Array, points: Array) -> Array:
    return _mapped(_plain(homography), _plain(points))


def corner_moves(homography: Array, shape: tuple[int, ...]) -> Array:
    return _corner_moves(_plain(homography), shape[1], shape[0])


def reach(homography: Array, shape: tuple[int, ...]) -> float:
    """How far the corners move along an axis, on average."""
    return _spread(_plain(homography), shape[1], shape[0])[0]


def deformation(homography: Array, shape: tuple[int, ...]) -> float:
    """The most that a corner moves apart from the others."""
    return _spread(_plain(homography), shape[1], shape[0])[1]


def inverse(homography: Array) -> Array:
    return _inverse(_plain(homography))


def logarithm(homography: Array) -> Array:
    """For a small motion: half the difference to its inverse, at a determinant of 1."""
    return _logarithm(_plain(homography))


def rescaled(homography: Array, factor: float, origin: float) -> Array:
    """The same motion in coordinates that are `factor` times the indices, plus `origin`."""
    return _rescaled(_plain(homography), float(factor), float(origin))


def at_level(homography: Array, shift: int) -> Array:
    """The same motion on a grid that is 2 ** `shift` times as coarse."""
    return rescaled(homography, 0.5**shift, (0.5**shift - 1) / 2) if shift else homography


def _plain(array: Array) -> Array:
    """One kind of array, so that each sum is compiled once."""
    return np.ascontiguousarray(array, float)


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
def _corner_moves(homography: Array, width: int, height: int) -> Array:
    corners = np.empty((4, 2))
    for corner in range(4):
        corners[corner, 0], corners[corner, 1] = width * (corner & 1), height * (corner >> 1)
    return _mapped(homography, corners) - corners


@compiled
def _spread(homography: Array, width: int, height: int) -> tuple[float, float]:
    moves, total, farthest = _corner_moves(homography, width, height), 0.0, 0.0
    for axis in range(2):
        mean = moves[:, axis].sum() / 4
        for move in moves[:, axis]:
            total, farthest = total + abs(move), max(abs(move - mean), farthest)
    return total / 8, farthest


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
def _inverse(matrix: Array) -> Array:
    adjugate, determinant = _adjugate(matrix)
    return adjugate / determinant


@compiled
def _logarithm(matrix: Array) -> Array:
    adjugate, determinant = _adjugate(matrix)
    scale = np.cbrt(determinant)
    return (matrix / scale - adjugate / scale**2) / 2


@compiled
def _rescaled(homography: Array, factor: float, origin: float) -> Array:
    changed = homography.copy()
    for row in range(2):
        for column in range(3):
            changed[row, column] = factor * changed[row, column] + origin * changed[2, column]
    for row in range(3):
        for column in range(2):
            changed[row, column] /= factor
            changed[row, 2] -= origin * changed[row, column]
    return changed
