"""The ground's flow, the vote on the camera's heading, and what parallax explains."""

import numpy as np

from tracker_node.kernels.arithmetic.parallax import (
    VOTER_STEP,
    Triple,
    choose_course,
    discounted,
    ground_at,
    may_vote,
    ray_of,
    tile_vote,
    vote_for,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32


@kernel
def lay_ground(camera: Array, lens: Triple, least_slack: float, ground: Array) -> None:
    """See `ground_at`."""
    own, optics = camera.copy(), _narrowed(lens)
    for i in range(len(ground)):
        for j in range(ground.shape[1]):
            found = ground_at(own, optics, f32(least_slack), i, j)
            ground[i, j, 0], ground[i, j, 1], ground[i, j, 2] = found


@by_rows("tiles", least_rows=1)
def vote(
    first: int,
    last: int,
    velocity: Array,
    information: Array,
    ground: Array,
    held: Array,
    lens: Triple,
    headings: Array,
    reach: float,
    side: int,
    tiles: Array,
) -> None:
    """Give each tile of `side` blocks its vote for each heading. `held` blocks have none."""
    for y in range(first, last):
        tiles[y] = 0
        for i in range(
            y * side + y * side % VOTER_STEP, min((y + 1) * side, len(held)), VOTER_STEP
        ):
            for j in range(0, held.shape[1], VOTER_STEP):
                own, moves = information[i, j], (velocity[i, j, 0], velocity[i, j, 1])
                if not held[i, j] and may_vote(moves, own, ground[i, j]):
                    tile, ray = tiles[y, j // side], ray_of(_narrowed(lens), i, j)
                    for k in range(tile.size):
                        heading = headings[0, k], headings[1, k], headings[2, k]
                        tile[k] += vote_for(heading, f32(reach), ray, moves, own)
        totals = tiles[y].reshape(-1)
        for k in range(totals.size):
            totals[k] = tile_vote(totals[k])


@kernel
def elect(
    tiles: Array,
    headings: Array,
    direction: Triple,
    reaches: tuple[float, float],
    rate: float,
    votes: Array,
    course: Array,
) -> None:
    """Blend the tiles' votes into the running `votes`, and `choose_course`."""
    totals = np.zeros_like(votes)
    for tile in tiles.reshape(-1, votes.size):
        for k in range(votes.size):
            totals[k] += tile[k]
    for k in range(votes.size):
        votes[k] += f32(rate) * (totals[k] - votes[k])
    choose_course(votes, headings, _narrowed(direction), (f32(reaches[0]), f32(reaches[1])), course)


@by_rows("moving")
def discount(
    first: int,
    last: int,
    velocity: Array,
    information: Array,
    ground: Array,
    lens: Triple,
    course: Array,
    moving: Array,
    independent: Array,
) -> None:
    """See `discounted`."""
    own, optics = course.copy(), _narrowed(lens)
    for i in range(first, last):
        for j in range(moving.shape[1]):
            moves = velocity[i, j, 0], velocity[i, j, 1]
            moving[i, j], independent[i, j] = discounted(
                own, ray_of(optics, i, j), moves, information[i, j], ground[i, j]
            )


@kernel
def _narrowed(values: Triple) -> Triple:
    return f32(values[0]), f32(values[1]), f32(values[2])
