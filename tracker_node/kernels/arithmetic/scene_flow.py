"""The scene's own flow, as a wide and robust mean over tiles of blocks.

A tile's sums are its normal equations: the weighted information, and that times the velocity.
"""

from tracker_node.kernels.arithmetic.filtering import mirror
from tracker_node.kernels.arithmetic.velocities import SLACK, Vector, softening, weighted
from tracker_node.kernels.types import Array, f32, formula, i32, u32

TILE = 4  # blocks along a side
SUMS = 5

_KNEE = 3.0  # sigmas at which a block counts a quarter
_PRIOR = 0.05  # the weight of the homography, against a view full of sharp blocks
_SHARP = 4.0  # the error, in slacks, under which a block's vote is whole


@formula
def scene_at(tiles: Array, i: int, j: int) -> Vector:
    """A block's flow, between those of the `tiles` around it."""
    (top, bottom, down), (left, right, across) = (
        _between(i, len(tiles)),
        _between(j, tiles.shape[1]),
    )
    upper, lower = (
        _mixed(tiles[top], left, right, across),
        _mixed(tiles[bottom], left, right, across),
    )
    return upper[0] + down * (lower[0] - upper[0]), upper[1] + down * (lower[1] - upper[1])


@formula
def sum_tile(
    paths: Array, information: Array, ground: Array, tiles: Array, y: int, x: int, sums: Array
) -> None:
    """Blocks count less the further they are from the flow that the `tiles` have so far."""
    xx = xy = yy = across = down = f32(0.0)
    for i in range(TILE * y, min(TILE * y + TILE, len(paths))):
        for j in range(TILE * x, min(TILE * x + TILE, paths.shape[1])):
            at = u32(i), u32(j)
            own, path, slack, scene = (
                information[at],
                paths[at],
                ground[at][SLACK],
                scene_at(tiles, i, j),
            )
            rest, vague = (path[0] - scene[0], path[1] - scene[1]), f32(_SHARP**2) * slack * slack
            squared = weighted(own, rest, rest) * softening(own, slack * slack)
            doubt = f32(TILE) + f32(TILE / _KNEE**2) * squared
            weight = vague * softening(own, vague) / (doubt * doubt)
            xx, xy, yy = xx + weight * own[0], xy + weight * own[1], yy + weight * own[2]
            across += weight * (own[0] * path[0] + own[1] * path[1])
            down += weight * (own[1] * path[0] + own[2] * path[1])
    sums[0], sums[1], sums[2], sums[3], sums[4] = xx, xy, yy, across, down


@formula
def blur_tile(sums: Array, taps: Array, y: int, x: int, down: bool, out: Array) -> None:
    """Along one axis."""
    a = b = c = d = e = f32(0.0)
    for tap in range(len(taps)):
        offset, weight = tap - (len(taps) >> 1), taps[tap]
        i = mirror(y + offset, len(sums)) if down else y
        near = sums[u32(i), u32(x if down else mirror(x + offset, sums.shape[1]))]
        a, b, c = a + weight * near[0], b + weight * near[1], c + weight * near[2]
        d, e = d + weight * near[3], e + weight * near[4]
    out[0], out[1], out[2], out[3], out[4] = a, b, c, d, e


@formula
def solve_tile(tile: Array) -> None:
    """Put its flow in the place of its first two sums."""
    xx, xy, yy = tile[0] + f32(_PRIOR), tile[1], tile[2] + f32(_PRIOR)
    scale = f32(1.0) / (xx * yy - xy * xy)
    tile[0], tile[1] = scale * (yy * tile[3] - xy * tile[4]), scale * (xx * tile[4] - xy * tile[3])


@formula
def _between(block: int, tiles: int) -> tuple[int, int, float]:
    place = min(
        max((f32(i32(block)) - f32((TILE - 1) / 2)) * f32(1 / TILE), f32(0)), f32(tiles - 1)
    )
    return u32(i32(place)), u32(min(i32(place) + 1, tiles - 1)), place - f32(i32(place))


@formula
def _mixed(row: Array, first: int, second: int, share: float) -> Vector:
    x, y = row[first, 0], row[first, 1]
    return x + share * (row[second, 0] - x), y + share * (row[second, 1] - y)
