"""Parting the blocks' velocities into the scene's own and the rest."""

import numpy as np

from tracker_node.kernels.arithmetic.scene_flow import (
    SUMS,
    TILE,
    blur_tile,
    scene_at,
    solve_tile,
    sum_tile,
)
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array


def part_scene(
    paths: Array,
    information: Array,
    ground: Array,
    taps: Array,
    rounds: int,
    scene: Array,
    velocity: Array,
) -> None:
    """`taps` blur the tiles, and each of the `rounds` weighs the blocks anew."""
    shape = -(-len(paths) // TILE), -(-paths.shape[1] // TILE)
    sums, tiles = np.zeros((2, *shape, SUMS), np.float32)
    for _ in range(rounds):
        _sum_tiles(paths, information, ground, tiles, sums)
        _solve_tiles(sums, taps, tiles)
    _part(paths, tiles, scene, velocity)


@by_rows("sums", least_rows=2)
def _sum_tiles(
    first: int,
    last: int,
    paths: Array,
    information: Array,
    ground: Array,
    tiles: Array,
    sums: Array,
) -> None:
    for y in range(first, last):
        for x in range(sums.shape[1]):
            sum_tile(paths, information, ground, tiles, y, x, sums[y, x])


@by_rows("sums", least_rows=2)
def _solve_tiles(first: int, last: int, sums: Array, taps: Array, tiles: Array) -> None:
    blurred = np.empty((1, *sums.shape[1:]), np.float32)
    for y in range(first, last):
        for x in range(sums.shape[1]):
            blur_tile(sums, taps, y, x, True, blurred[0, x])
        for x in range(sums.shape[1]):
            blur_tile(blurred, taps, 0, x, False, tiles[y, x])
            solve_tile(tiles[y, x])


@by_rows("paths")
def _part(first: int, last: int, paths: Array, tiles: Array, scene: Array, velocity: Array) -> None:
    for i in range(first, last):
        for j in range(paths.shape[1]):
            scene[i, j, 0], scene[i, j, 1] = u, v = scene_at(tiles, i, j)
            velocity[i, j, 0], velocity[i, j, 1] = paths[i, j, 0] - u, paths[i, j, 1] - v
