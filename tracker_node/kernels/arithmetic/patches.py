"""Samples under one particle of a followed target. `states` is (values, particles), in pixels."""

import math

from tracker_node.kernels.arithmetic.particles import HEIGHT, POSE_SIZE, WIDTH, X, Y
from tracker_node.kernels.arithmetic.sampling import grid_offset, haar, luma_at, rgb_bin
from tracker_node.kernels.types import Array, f32, formula, i32, u32

_VOTE = 65536  # votes are whole numbers, so that their sum does not depend on the order


@formula
def pose_of(states: Array, particle: int) -> tuple[float, float, float, float]:
    return (
        states[X, particle],
        states[Y, particle],
        states[WIDTH, particle],
        states[HEIGHT, particle],
    )


@formula
def turned_luma(
    image: Array,
    pose: tuple[float, float, float, float],
    turn: tuple[float, float],
    across: float,
    down: float,
) -> float:
    """At offsets from -0.5 to 0.5 in a box that is turned by `turn`, a cosine and a sine."""
    across, down = across * pose[2], down * pose[3]
    x, y = pose[0] + turn[0] * across - turn[1] * down, pose[1] + turn[1] * across + turn[0] * down
    return luma_at(image, x, y)


@formula
def joint_correlation(
    states: Array, particle: int, slot: int, product: float, energy: float, history: Array
) -> float:
    """Store this frame's sums in a particle, and correlate over all the frames that it carries.

    `history` has the template's energy in each of those frames.
    """
    frames = history.size
    states[POSE_SIZE + slot, particle] = product
    states[POSE_SIZE + frames + slot, particle] = energy
    products, energies, own = f32(0.0), f32(0.0), f32(0.0)
    for frame in range(frames):
        products += states[POSE_SIZE + frame, particle]
        energies += states[POSE_SIZE + frames + frame, particle]
        own += history[frame]
    return products / max(f32(math.sqrt(energies * own)), f32(1e-6))


@formula
def colour_vote(
    image: Array,
    pose: tuple[float, float, float, float],
    grid: tuple[int, int],
    steps: Array,
    subtracted: bool,
    row: int,
    column: int,
) -> tuple[int, int]:
    """A sample's bin, and its weight under the Epanechnikov kernel (Khasnabish 2016, eq. 5.16)."""
    across, down = grid_offset(column, grid[1]), grid_offset(row, grid[0])
    colour = rgb_bin(image, pose[0] + across * pose[2], pose[1] + down * pose[3], steps, subtracted)
    profile = max(f32(1.0) - f32(4.0) * (across * across + down * down), f32(0.0))
    return colour, i32(profile * f32(_VOTE) + f32(0.5))


@formula
def surround_bin(
    image: Array,
    pose: tuple[float, float, float, float],
    grid: tuple[int, int],
    steps: Array,
    subtracted: bool,
    row: int,
    column: int,
) -> int:
    """A sample's bin in a frame around the box, of the box's own area; -1 in the box itself."""
    wider = f32(2.0**0.5)
    across, down = wider * grid_offset(column, grid[1]), wider * grid_offset(row, grid[0])
    if max(abs(across), abs(down)) <= f32(0.5):
        return -1
    return rgb_bin(image, pose[0] + across * pose[2], pose[1] + down * pose[3], steps, subtracted)


@formula
def unlikeness(share: float, wanted: float) -> float:
    """One bin's part of 1 minus the Bhattacharyya coefficient, in a form that is exact near 0."""
    difference = f32(math.sqrt(share)) - f32(math.sqrt(wanted))
    return f32(0.5) * difference * difference


@formula
def _box_mean(
    integral: Array, x: float, y: float, width: float, height: float, channel: int
) -> float:
    left = min(max(i32(x + f32(0.5)), 0), integral.shape[1] - 2)
    top = min(max(i32(y + f32(0.5)), 0), integral.shape[0] - 2)
    right = min(max(i32(x + width + f32(0.5)), left + 1), integral.shape[1] - 1)
    bottom = min(max(i32(y + height + f32(0.5)), top + 1), integral.shape[0] - 1)
    added = integral[bottom, right, channel] + integral[top, left, channel]
    total = u32(added - integral[top, right, channel] - integral[bottom, left, channel])
    return f32(total) / f32((right - left) * (bottom - top))


@formula
def block_haar(
    integral: Array,
    pose: tuple[float, float, float, float],
    grid: tuple[int, int],
    row: int,
    column: int,
    channel: int,
    features: Array,
) -> None:
    """Two levels of Haar features (Lao 2009, fig. 3) of one block on a `grid` over the box."""
    width, height = f32(0.25) * pose[2] / f32(grid[1]), f32(0.25) * pose[3] / f32(grid[0])
    for quarter in range(4):
        x = pose[0] - f32(0.5) * pose[2] + f32(4 * column + 2 * (quarter & 1)) * width
        y = pose[1] - f32(0.5) * pose[3] + f32(4 * row + (quarter & 2)) * height
        features[quarter], first, second, third = haar(
            _box_mean(integral, x, y, width, height, channel),
            _box_mean(integral, x + width, y, width, height, channel),
            _box_mean(integral, x, y + height, width, height, channel),
            _box_mean(integral, x + width, y + height, width, height, channel),
        )
        # Features are sums, and these cover a quarter.
        features[4 + 3 * quarter] = f32(0.25) * first
        features[5 + 3 * quarter] = f32(0.25) * second
        features[6 + 3 * quarter] = f32(0.25) * third
    features[0], features[1], features[2], features[3] = haar(
        features[0], features[1], features[2], features[3]
    )


@formula
def fragment_error(energy: float, product: float, template_energy: float) -> float:
    """The squared distance of two vectors once each has unit length, from their three sums."""
    own, wanted = energy + f32(1e-3), template_energy + f32(1e-3)
    overlap = product / f32(math.sqrt(own * wanted))
    return max(energy / own + template_energy / wanted - f32(2.0) * overlap, f32(0.0))
