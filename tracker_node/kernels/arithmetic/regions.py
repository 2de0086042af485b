"""Whether a resting cell is a ghost."""

from tracker_node.kernels.arithmetic.background import REPLACE
from tracker_node.kernels.types import Array, f32, formula

_OUTLINE_REACH = 2


@formula
def ghost_lead(
    foreground: Array,
    still: Array,
    luma: Array,
    background: Array,
    trust: Array,
    margins: tuple[float, float, float, float],
    faint: float,
    y: int,
    x: int,
) -> float:
    """By how much a resting cell's outline is sharper in the background than in the frame.

    The lead that it needs is a share of its contrast. `margins` gives that share for a new and for
    a proven background, and the seconds of `trust` that prove one; then the share that each moving
    neighbour adds. Cells with less contrast than `faint` count as ghosts: they are foreground only
    because a coarser band is stale.
    """
    height, width = foreground.shape
    proven = min(trust[y, x] / f32(margins[2]), f32(1.0))
    margin = f32(margins[0]) + proven * f32(margins[1] - margins[0])
    contrast = abs(luma[y, x] - background[y, x])
    lead = max(f32(faint) - contrast, f32(0.0))
    for side in range(4):
        step = _OUTLINE_REACH * (1 - 2 * (side & 1))
        out_y, out_x = y + step * (side >> 1), x + step * (1 - (side >> 1))
        if not (0 <= out_y < height and 0 <= out_x < width) or still[out_y, out_x]:
            continue
        if foreground[out_y, out_x]:
            # A plain object's inside also rests, but it is ringed by moving foreground.
            lead -= f32(margins[3]) * contrast
        else:
            lead += abs(background[y, x] - background[out_y, out_x]) - margin * contrast
            lead -= abs(luma[y, x] - luma[out_y, out_x])
    return lead


@formula
def replace_around(
    foreground: Array,
    still: Array,
    luma: Array,
    background: Array,
    treatment: Array,
    y: int,
    x: int,
) -> None:
    """Have a ghost's cell replaced, with its faint rim, which the mask leaves out."""
    height, width = foreground.shape
    brighter = luma[y, x] > background[y, x]
    for near_y in range(max(y - 1, 0), min(y + 2, height)):
        for near_x in range(max(x - 1, 0), min(x + 2, width)):
            alike = (luma[near_y, near_x] > background[near_y, near_x]) == brighter
            if alike and (still[near_y, near_x] != 0 or foreground[near_y, near_x] == 0):
                treatment[near_y, near_x] = REPLACE
