"""One block against plane plus parallax. `motion/parallax.py` explains the model.

A `lens` is its centre's x and y and its focal length, in cells. A `course` is the camera's heading
as x, y and z, and then the greatest parallax.
"""

import math

from tracker_node.kernels.arithmetic.velocities import (
    SLACK,
    Vector,
    centre_of,
    softening,
    squared_length,
    weighted,
)
from tracker_node.kernels.types import Array, f32, formula

Triple = tuple[float, float, float]

VOTER_STEP = 2  # blocks; neighbours share most of their patch

# How far the scene's velocity may be from the homography's: as shares of the flow that travel
# causes and of all flow.
_TRAVEL_SLACK = 0.04
_STREAM_SLACK = 0.01
_FARTHEST = 0.3  # nearness, against the ground's straight below, under which relief still counts
_VOTING_SIGMAS = 2.5
_LAGGING = 0.7  # the cosine from which a block keeps up with the camera, and has no vote
_HALF_A_VOTE = 3.0  # the blocks that give their tile that
_HOMOGRAPHY_VOTES = 3.0
_SUPPORT = 2.0  # the votes that put the greatest parallax half way
_CONE = 0.2  # the error of its direction, in radians
_PINNED = 0.5  # the share of the ground's speed in the picture under which nothing is parallax


@formula
def ray_of(lens: Triple, i: int, j: int) -> Vector:
    return (centre_of(j) - lens[0]) / lens[2], (centre_of(i) - lens[1]) / lens[2]


@formula
def ground_at(camera: Array, lens: Triple, least_slack: float, i: int, j: int) -> Triple:
    """The ground's velocity in the picture, and the error to expect of the scene's.

    The rows of `camera` are the homography's rate, the ground's normal, and the travel.
    """
    ray = x, y = ray_of(lens, i, j)
    depth = _along(camera, 2, ray)
    u, v = (
        lens[2] * (_along(camera, 0, ray) - x * depth),
        lens[2] * (_along(camera, 1, ray) - y * depth),
    )
    nearness = min(max(_along(camera, 3, ray), f32(_FARTHEST)), f32(1.0))
    passing = squared_length(camera[4, 0] - x * camera[4, 2], camera[4, 1] - y * camera[4, 2])
    relief = f32(_TRAVEL_SLACK) * lens[2] * f32(math.sqrt(passing)) * nearness
    return u, v, relief + f32(_STREAM_SLACK) * f32(math.sqrt(squared_length(u, v))) + least_slack


@formula
def may_vote(moves: Vector, information: Array, ground: Array) -> bool:
    squared = weighted(information, moves, moves)
    if squared * softening(information, ground[SLACK] * ground[SLACK]) < f32(_VOTING_SIGMAS**2):
        return False
    lengths = squared_length(moves[0], moves[1]) * squared_length(ground[0], ground[1])
    return bool(-(moves[0] * ground[0] + moves[1] * ground[1]) < f32(_LAGGING) * math.sqrt(lengths))


@formula
def vote_for(
    heading: Triple, reach: float, ray: Vector, moves: Vector, information: Array
) -> float:
    """From 1, if parallax under that heading explains all of a block's motion, down to 0."""
    line = heading[0] - ray[0] * heading[2], heading[1] - ray[1] * heading[2]
    along, length = weighted(information, line, moves), weighted(information, line, line)
    height = min(max(along / (length + f32(1e-9)), f32(0.0)), reach)
    explained = height * (f32(2.0) * along - height * length) / weighted(information, moves, moves)
    return max(f32(4.0) * explained - f32(3.0), f32(0.0))


@formula
def tile_vote(total: float) -> float:
    return total / (total + f32(_HALF_A_VOTE))


@formula
def choose_course(
    votes: Array, headings: Array, direction: Triple, reaches: Vector, course: Array
) -> None:
    """`direction` is the homography's own, and `reaches` are for no votes and for many."""
    best, most = 0, f32(-1.0)
    for k in range(len(votes)):
        cosine = direction[0] * headings[0, k] + direction[1] * headings[1, k]
        cosine += direction[2] * headings[2, k]
        if cosine >= f32(0.0) and votes[k] + f32(_HOMOGRAPHY_VOTES) * cosine > most:
            best, most = k, votes[k] + f32(_HOMOGRAPHY_VOTES) * cosine
    support = votes[best] / (votes[best] + f32(_SUPPORT))
    course[0], course[1], course[2] = headings[0, best], headings[1, best], headings[2, best]
    course[3] = reaches[0] + (reaches[1] - reaches[0]) * support


@formula
def discounted(
    course: Array, ray: Vector, moves: Vector, information: Array, ground: Array
) -> tuple[float, float]:
    """A block's speed in sigmas, and what is left of that when parallax has had its share."""
    line, tiny = (course[0] - ray[0] * course[2], course[1] - ray[1] * course[2]), f32(1e-9)
    height = weighted(information, line, moves) / (weighted(information, line, line) + tiny)
    # A camera that circles something keeps it in place, and so says that it is an object.
    in_picture = squared_length(moves[0] + ground[0], moves[1] + ground[1])
    in_picture = f32(math.sqrt(in_picture / (squared_length(ground[0], ground[1]) + tiny)))
    free = min(max(in_picture * f32(1 / _PINNED) - f32(1.0), f32(0.0)), f32(1.0))
    height = free * min(max(height, f32(0.0)), course[3])
    x, y, variance = height * line[0], height * line[1], ground[SLACK] * ground[SLACK]
    rest, cone = (moves[0] - x, moves[1] - y), f32(_CONE**2) * squared_length(x, y)
    return _sigmas(information, moves, variance), _sigmas(information, rest, variance + cone)


@formula
def _along(camera: Array, row: int, ray: Vector) -> float:
    return camera[row, 0] * ray[0] + camera[row, 1] * ray[1] + camera[row, 2]


@formula
def _sigmas(information: Array, velocity: Vector, variance: float) -> float:
    squared = weighted(information, velocity, velocity) * softening(information, variance)
    return f32(math.sqrt(max(squared, f32(0.0))))
