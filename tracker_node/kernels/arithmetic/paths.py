"""One block's flow, summed along its path. Leaves and waves go back and forth; objects go on."""

import math

from tracker_node.kernels.arithmetic.canvas import BLOCK, is_inside, is_overlaid, projected
from tracker_node.kernels.arithmetic.flow import MISFIT, UNMOVED_MISFIT, XX, XY, YY, U, V
from tracker_node.kernels.arithmetic.velocities import centre_of, squared_length, weighted
from tracker_node.kernels.types import Array, f32, formula, i32, u32

# A block's row in the table of paths: the mean velocity of what is there now, in cells a second,
# the seconds that it was summed over, and the latest misfit. A block that is not seen has zeros.
SECONDS, LATEST_MISFIT = 2, 3
PATH_COLUMNS = 4
PATH_TIME = 0.4  # seconds
# The view's typical misfit is the median of every so many blocks, by bisection of its root.
TYPICAL_STEP, TYPICAL_ROUNDS, WORST_MISFIT = 4, 18, 256.0

# A step that is this far from its path's, in cells and as a share of itself, halves the path.
_BREAK = 0.7
_BREAK_SHARE = 0.3
# A match's noise in squared grey levels, besides its own misfit: a floor, a share of the view's
# typical misfit, and a share of its texture, which aliases.
_LEAST_NOISE = 0.15
_VIEW_NOISE = 0.3
_TEXTURE_NOISE = 0.02
_FALSE_TEXTURE = 0.3  # the share of the misfit that noise adds to a patch's slopes
_RIM = 5.0  # cells from the frame's edge within which a patch is not whole


@formula
def extend_path(
    former: Array,
    flow: Array,
    views: tuple[Array, Array, Array],
    overlay: Array,
    grid: tuple[int, int],
    dt: float,
    fading: float,
    i: int,
    j: int,
) -> tuple[float, float, float, float]:
    """A block's new row. `views` go from the canvas to the frame, the last one and its canvas."""
    x, y, u, v = centre_of(j), centre_of(i), flow[U], flow[V]
    if not (
        _shows(views[0], overlay, grid, x, y)
        and _shows(views[1], overlay, grid, x, y)
        and _shows(views[1], overlay, grid, x + u, y + v)
    ):
        return f32(0.0), f32(0.0), f32(0.0), f32(0.0)
    x, y, _ = projected(views[2], x + u, y + v)
    vx, vy, seconds = _sample(former, x, y)
    allowed = f32(_BREAK) + f32(_BREAK_SHARE) * f32(math.sqrt(squared_length(u, v)))
    swerve = squared_length(vx * dt + u, vy * dt + v) / (allowed * allowed)
    kept = seconds * fading / (f32(1.0) + swerve * swerve)
    return (vx * kept - u) / (kept + dt), (vy * kept - v) / (kept + dt), kept + dt, flow[MISFIT]


@formula
def inform(path: Array, flow: Array, typical_misfit: float, dt: float, information: Array) -> None:
    """The structure tensor over the noise. A path's error is only that of its two ends."""
    half, zero = f32(0.5), f32(0.0)
    middle, skew = half * (flow[XX] + flow[YY]), half * (flow[XX] - flow[YY])
    radius = f32(math.sqrt(squared_length(skew, flow[XY]))) + f32(1e-6)
    false = f32(_FALSE_TEXTURE) * (flow[MISFIT] + f32(0.1))
    larger, smaller = max(middle + radius - false, zero), max(middle - radius - false, zero)
    noise = f32(_LEAST_NOISE) + f32(_VIEW_NOISE) * typical_misfit + f32(2 * _TEXTURE_NOISE) * middle
    scale = path[SECONDS] * path[SECONDS] / (flow[MISFIT] + noise)
    middle, turn = half * scale * (larger + smaller), half * scale * (larger - smaller) / radius
    information[0], information[2] = middle + turn * skew, middle - turn * skew
    information[1] = turn * flow[XY]
    if squared_length(flow[U], flow[V]) > f32(1.0):
        # Slopes say little of a long step: it counts only by how much better it fits.
        gained = scale * max(flow[UNMOVED_MISFIT] - flow[MISFIT], zero) / (dt * dt)
        velocity = path[0], path[1]
        kept = min(gained / (weighted(information, velocity, velocity) + f32(1e-6)), f32(1.0))
        for entry in range(3):
            information[entry] *= kept


@formula
def _shows(to_frame: Array, overlay: Array, grid: tuple[int, int], x: float, y: float) -> bool:
    x, y, _ = projected(to_frame, x, y)
    return is_inside(x, y, f32(_RIM), grid[1], grid[0]) and not is_overlaid(overlay, x, y)


@formula
def _sample(paths: Array, x: float, y: float) -> tuple[float, float, float]:
    """Bilinear, at a place in cells."""
    x, y = (x - centre_of(0)) * f32(1 / BLOCK), (y - centre_of(0)) * f32(1 / BLOCK)
    vx = vy = seconds = f32(0.0)
    if f32(0) <= x < f32(paths.shape[1] - 1) and f32(0) <= y < f32(paths.shape[0] - 1):
        for corner in range(4):
            i, j = i32(i32(y) + (corner >> 1)), i32(i32(x) + (corner & 1))
            share = (f32(1.0) - abs(y - f32(i))) * (f32(1.0) - abs(x - f32(j)))
            vx, vy = vx + share * paths[u32(i), u32(j), 0], vy + share * paths[u32(i), u32(j), 1]
            seconds += share * paths[u32(i), u32(j), SECONDS]
    return vx, vy, seconds
