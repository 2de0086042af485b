"""One corner of the view, and where it went: Lucas-Kanade, less the patch's mean.

Corners are found on the second level of a pyramid. On the first, a corner's window is four
overlapping patches of `arithmetic/flow.py`, and on the others one.
"""

import math

from tracker_node.kernels.arithmetic.canvas import projected
from tracker_node.kernels.arithmetic.flow import SIDE, Five, Four, misfit_at, structure_of
from tracker_node.kernels.types import Array, f32, formula, i32

# A tile's row in the table of corners: its corner's place and shift in cells, and its fate.
X, Y, U, V, FATE = range(5)
COLUMNS = 5
FLAT, LOST, FOUND = range(3)

RIM = 2  # of the second level, where no corner is taken
WINDOW = 12  # cells
FLATTEST = 18.7  # the strength under which a tile has nothing to hold on to

_STEPS = 12
_EXACT, _NEAR = 0.02, 0.1  # the steps at which the first level's search ends, and the others'
_ROOM = 2.0  # that a coarse patch keeps from the border, to search in
_DAMPING = 0.02  # squared grey levels


@formula
def squared_length(x: float, y: float) -> float:
    return x * x + y * y


@formula
def smoothed(a: float, b: float, c: float, d: float) -> float:
    """The low pass of the quadratic spline wavelet, which aliases far less than Haar's."""
    return f32(0.125) * (a + d) + f32(0.375) * (b + c)


@formula
def sobel(above: Array, level: Array, below: Array, left: int) -> tuple[float, float]:
    """The slopes of a 3 x 3 window."""
    middle, right = left + 1, left + 2
    rising, falling = above[right] - below[left], below[right] - above[left]
    across = falling + rising + f32(2.0) * (level[right] - level[left])
    return across, falling - rising + f32(2.0) * (below[middle] - above[middle])


@formula
def corner_strength(xx: float, xy: float, yy: float) -> float:
    """Shi and Tomasi's, from the products of slopes summed over 3 x 3 values."""
    return f32(0.5) * (xx + yy) - f32(math.sqrt(squared_length(f32(0.5) * (xx - yy), xy)))


@formula
def start_corner(
    x: int, y: int, strength: float, grid: tuple[int, int], guess: Array, row: Array
) -> None:
    """From a place on the second level. The `guess` is a homography."""
    for axis in range(2):
        first = 2 * (y if axis else x) - (WINDOW // 2 - 1)
        size = grid[0] if axis else grid[1]
        row[axis] = f32(min(max(first, 1), size - WINDOW - 1)) + f32((WINDOW - 1) / 2)
    across, down, _ = projected(guess, row[X], row[Y])
    row[U], row[V] = across - row[X], down - row[Y]
    row[FATE] = f32(LOST) if strength > f32(FLATTEST) else f32(FLAT)


@formula
def follow_corner(before: Array, after: Array, level: int, row: Array) -> None:
    """Refine a row's shift on one level. A coarse one that fits no better leaves it as it was."""
    scale, patches = f32(1.0) / f32(1 << level), 1 if level else 4
    u, v = scale * row[U], scale * row[V]
    left = _window_start(row[X], u, scale, level, before.shape[1])
    top = _window_start(row[Y], v, scale, level, before.shape[0])
    x, y, xx, xy, yy = _structure(before, top, left, patches)
    xx, yy, last_u, last_v = xx + f32(_DAMPING), yy + f32(_DAMPING), f32(0.0), f32(0.0)
    inverse = f32(1.0) / (xx * yy - xy * xy)
    first = misfit = mean = f32(0.0)
    for step in range(_STEPS):
        misfit, mean, across, down = _misfit(before, after, top, left, patches, u, v)
        if misfit > f32(256.0**2):  # it has left the picture
            return
        first, across, down = first if step else misfit, across - mean * x, down - mean * y
        du, dv = inverse * (xy * down - yy * across), inverse * (xy * across - xx * down)
        if du * last_u + dv * last_v < f32(0.0):  # central differences overshoot on fine texture
            du, dv = f32(0.5) * du, f32(0.5) * dv
        u, v, last_u, last_v = u + du, v + dv, du, dv
        if squared_length(du, dv) < (f32(_NEAR**2) if level else f32(_EXACT**2)):
            break
    if not level or misfit <= first:
        row[U], row[V], row[FATE] = u / scale, v / scale, f32(LOST) if level else f32(FOUND)


@formula
def _window_start(centre: float, shift: float, scale: float, level: int, size: int) -> int:
    if not level:
        return i32(centre) - (WINDOW // 2 - 1)
    start = (centre + f32(0.5)) * scale - f32((SIDE - 1) / 2)
    start = min(max(start, f32(_ROOM + 1) - shift), f32(size - SIDE) - f32(_ROOM) - shift)
    return i32(max(min(start, f32(size - SIDE - 1)), f32(1.0)))


@formula
def _structure(before: Array, top: int, left: int, patches: int) -> Five:
    """The slopes' means over the window, and their covariance."""
    x = y = xx = xy = yy = f32(0.0)
    for patch in range(patches):
        down, across = _offset(patch)
        a, b, aa, ab, bb = structure_of(before, top + down, left + across)
        x, y, xx, xy, yy = x + a, y + b, xx + aa + a * a, xy + ab + a * b, yy + bb + b * b
    share = f32(1.0) / f32(patches)
    x, y = share * x, share * y
    return (
        x,
        y,
        max(share * xx - x * x, f32(0)),
        share * xy - x * y,
        max(share * yy - y * y, f32(0)),
    )


@formula
def _misfit(
    before: Array, after: Array, top: int, left: int, patches: int, u: float, v: float
) -> Four:
    """`misfit_at`, averaged over the window's patches."""
    a = b = c = d = f32(0.0)
    for patch in range(patches):
        down, across = _offset(patch)
        own = misfit_at(before, after, (top + down, left + across), u, v)
        a, b, c, d = a + own[0], b + own[1], c + own[2], d + own[3]
    share = f32(1.0) / f32(patches)
    return share * a, share * b, share * c, share * d


@formula
def _offset(patch: int) -> tuple[int, int]:
    return (WINDOW - SIDE) * (patch >> 1), (WINDOW - SIDE) * (patch & 1)
