"""Parting the blocks' velocities into the scene's own and the rest."""

from typing import Any

from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.scene_flow import (
    SUMS,
    TILE,
    blur_tile,
    scene_at,
    solve_tile,
    sum_tile,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import Floats1, Floats3, Floats4, Out, kernel
from tracker_node.kernels.types import Array, f32


def part_scene(device: Device, paths: Array, *rest: Any) -> None:
    room = device.scratch((3, -(-len(paths) // TILE), -(-paths.shape[1] // TILE), SUMS))
    _part_scene(device, room, paths, *rest)


@kernel()
def _part_scene(
    room: Out[Floats4],
    paths: Floats3,
    information: Floats3,
    ground: Floats3,
    taps: Floats1,
    rounds: int,
    scene: Out[Floats3],
    velocity: Out[Floats3],
) -> None:
    """There are some hundred tiles, so one block takes all rounds, and saves a launch for each."""
    sums, blurred, tiles = room[0], room[1], room[2]
    count, columns = len(tiles) * tiles.shape[1], tiles.shape[1]
    for tile in lanes(count):
        y, x = unravel(tile, columns)
        tiles[y, x, 0] = tiles[y, x, 1] = f32(0.0)
    cuda.syncthreads()
    for _ in range(rounds):
        for tile in lanes(count):
            y, x = unravel(tile, columns)
            sum_tile(paths, information, ground, tiles, y, x, sums[y, x])
        cuda.syncthreads()
        for tile in lanes(count):
            y, x = unravel(tile, columns)
            blur_tile(sums, taps, y, x, False, blurred[y, x])
        cuda.syncthreads()
        for tile in lanes(count):
            y, x = unravel(tile, columns)
            blur_tile(blurred, taps, y, x, True, tiles[y, x])
            solve_tile(tiles[y, x])
        cuda.syncthreads()
    for block in lanes(len(paths) * paths.shape[1]):
        i, j = unravel(block, paths.shape[1])
        scene[i, j, 0], scene[i, j, 1] = u, v = scene_at(tiles, i, j)
        velocity[i, j, 0], velocity[i, j, 1] = paths[i, j, 0] - u, paths[i, j, 1] - v
