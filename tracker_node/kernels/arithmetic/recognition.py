"""Whether a cell near an object has that object's colours, and not the ground's."""

import math

from tracker_node.kernels.arithmetic.regions import sampled_span
from tracker_node.kernels.types import Array, f32, formula, i32

# A search is a row of the object's four edges, the margin around those, and the number of cells of
# foreground in both at which the object has faded.
MARGIN, FADED = 4, 5
COLUMNS = 6

_OWN_COLOUR = 6.0  # the likelihood ratio from which a colour is the object's, inside its box
_MARGIN_DOUBT = 3.0  # by how many times more at the far side of the margin
_MAJORITY = 5  # of 3 x 3 cells
# The ground is a ring around the margin.
_RING_SIZES, _RING_CELLS = 0.6, 3.0
_RING_SAMPLES = 64  # along a side
_RAREST = 0.002  # the share of the ground that any colour is taken to have


@formula
def searched_span(search: Array, axis: int, size: int) -> tuple[int, int]:
    """The cells under the box and its margin, clear of the grid's border."""
    first, last = search[axis] - search[MARGIN], search[axis + 2] + search[MARGIN]
    return max(i32(first), 1), min(i32(last) + 1, size - 1)


@formula
def ring_span(search: Array, axis: int, size: int) -> tuple[int, int, int]:
    side = f32(math.sqrt((search[2] - search[0]) * (search[3] - search[1])))
    reach = search[MARGIN] + f32(_RING_SIZES) * side + f32(_RING_CELLS)
    return sampled_span(search[axis] - reach, search[axis + 2] + reach, size, _RING_SAMPLES)


@formula
def distance_beyond(search: Array, y: int, x: int) -> float:
    """Of a cell from the box, in margins."""
    across, down = f32(x) + f32(0.5), f32(y) + f32(0.5)
    sideways = max(search[0] - across, across - search[2])
    return max(max(sideways, max(search[1] - down, down - search[3])), f32(0.0)) / search[MARGIN]


@formula
def colour_ratio(own_share: float, ground_cells: int, ring_cells: int) -> float:
    return own_share / (f32(ground_cells) / f32(max(ring_cells, 1)) + f32(_RAREST))


@formula
def has_own_colour(bins: Array, ratios: Array, search: Array, y: int, x: int) -> bool:
    """Whether a cell and most around it have a high `colour_ratio`."""
    least = f32(_OWN_COLOUR) * (f32(1.0) + f32(_MARGIN_DOUBT) * distance_beyond(search, y, x))
    count = 0
    for near in range(9 if ratios[bins[y, x]] > least else 0):
        count += i32(ratios[bins[y - 1 + near // 3, x - 1 + near % 3]] > least)
    return count >= _MAJORITY
