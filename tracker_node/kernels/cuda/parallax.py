"""The ground's flow, the vote on the camera's heading, and what parallax explains."""

from tracker_node.kernels.arithmetic.indices import unravel
from tracker_node.kernels.arithmetic.parallax import (
    VOTER_STEP,
    choose_course,
    discounted,
    ground_at,
    may_vote,
    ray_of,
    tile_vote,
    vote_for,
)
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import cells, is_first, jobs, lanes
from tracker_node.kernels.cuda.kernel import (
    Bytes2,
    Floats1,
    Floats2,
    Floats3,
    InOut,
    Out,
    Pair,
    Triple,
    kernel,
    thread_kernel,
)
from tracker_node.kernels.types import f32


@thread_kernel("ground", 0, 1)
def lay_ground(camera: Floats2, lens: Triple, least_slack: float, ground: Out[Floats3]) -> None:
    for block in cells(len(ground) * ground.shape[1]):
        i, j = unravel(block, ground.shape[1])
        found = ground_at(camera, lens, least_slack, i, j)
        ground[i, j, 0], ground[i, j, 1], ground[i, j, 2] = found


@kernel("tiles", 0, 1)
def vote(
    velocity: Floats3,
    information: Floats3,
    ground: Floats3,
    held: Bytes2,
    lens: Triple,
    headings: Floats2,
    reach: float,
    side: int,
    tiles: Out[Floats3],
) -> None:
    """A block takes a tile, and a thread a heading."""
    for tile in jobs(len(tiles) * tiles.shape[1]):
        y, x = unravel(tile, tiles.shape[1])
        top, left = y * side, x * side
        bottom, right = min(top + side, len(held)), min(left + side, held.shape[1])
        for k in lanes(tiles.shape[2]):
            heading, total = (headings[0, k], headings[1, k], headings[2, k]), f32(0.0)
            for i in range(top + top % VOTER_STEP, bottom, VOTER_STEP):
                for j in range(left + left % VOTER_STEP, right, VOTER_STEP):
                    own, moves = information[i, j], (velocity[i, j, 0], velocity[i, j, 1])
                    if not held[i, j] and may_vote(moves, own, ground[i, j]):
                        total += vote_for(heading, reach, ray_of(lens, i, j), moves, own)
            tiles[y, x, k] = tile_vote(total)


@kernel()
def elect(
    tiles: Floats3,
    headings: Floats2,
    direction: Triple,
    reaches: Pair,
    rate: float,
    votes: InOut[Floats1],
    course: Out[Floats1],
) -> None:
    for k in lanes(len(votes)):
        total = f32(0.0)
        for y in range(len(tiles)):
            for x in range(tiles.shape[1]):
                total += tiles[y, x, k]
        votes[k] += rate * (total - votes[k])
    cuda.syncthreads()
    if is_first():
        choose_course(votes, headings, direction, reaches, course)


@thread_kernel("moving", 0, 1)
def discount(
    velocity: Floats3,
    information: Floats3,
    ground: Floats3,
    lens: Triple,
    course: Floats1,
    moving: Out[Floats2],
    independent: Out[Floats2],
) -> None:
    for block in cells(moving.size):
        i, j = unravel(block, moving.shape[1])
        moves = velocity[i, j, 0], velocity[i, j, 1]
        moving[i, j], independent[i, j] = discounted(
            course, ray_of(lens, i, j), moves, information[i, j], ground[i, j]
        )
