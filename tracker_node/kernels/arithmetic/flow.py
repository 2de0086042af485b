"""Where one patch was in the frame before: Lucas-Kanade, less the patch's mean, from a few starts.

A block's patch is the 8 x 8 cells around it. Shifts are in cells, from now to the frame before.
"""

from tracker_node.kernels.arithmetic.canvas import BLOCK, projected
from tracker_node.kernels.types import Array, f32, formula, i32

SIDE = 8
# A block's row in the table of flow: its shift, its structure tensor, and its misfit in squared
# grey levels, with that shift and with none.
U, V, XX, XY, YY, MISFIT, UNMOVED_MISFIT = range(7)
COLUMNS = 7

Four = tuple[float, float, float, float]
Five = tuple[float, float, float, float, float]
_Patch = tuple[int, int]  # its top and left

_STEPS = 3
_NOISE = 0.3  # squared grey levels
_SAME_START = 0.7  # cells
_PREFERENCE = 0.7  # the share of the misfit that a distant match must get under
_OUTSIDE = 1e9


@formula
def slope_sums(now: Array, top: int, left: int) -> Five:
    """Over a patch, with central differences x and y: the sums of x, y, xx, xy and yy."""
    x = y = xx = xy = yy = f32(0.0)
    for row in range(top, top + SIDE):
        for column in range(left, left + SIDE):
            across = now[row, column + 1] - now[row, column - 1]
            down = now[row + 1, column] - now[row - 1, column]
            x, y = x + across, y + down
            xx, xy, yy = xx + across * across, xy + across * down, yy + down * down
    return x, y, xx, xy, yy


@formula
def difference_sums(
    now: Array, top: int, left: int, before: Array, y: int, x: int, weights: Four
) -> Four:
    """With d a bilinear sample of `before` at y, x less `now`: the sums of d, dd, dx and dy."""
    total = squares = across = down = f32(0.0)
    for i in range(SIDE):
        for j in range(SIDE):
            row, column = top + i, left + j
            upper = weights[0] * before[y + i, x + j] + weights[1] * before[y + i, x + j + 1]
            lower = (
                weights[2] * before[y + i + 1, x + j] + weights[3] * before[y + i + 1, x + j + 1]
            )
            step = upper + lower - now[row, column]
            total, squares = total + step, squares + step * step
            across += step * (now[row, column + 1] - now[row, column - 1])
            down += step * (now[row + 1, column] - now[row - 1, column])
    return total, squares, across, down


@formula
def match_patch(
    now: Array,
    before: Array,
    coarser: Array,
    pinned: Array,
    i: int,
    j: int,
    row: Array,
) -> None:
    """Fill the `row` of block i, j, which still holds the frame before's.

    The search starts at rest. If that fits badly, it also starts from the best of the coarser
    level's shifts, the block's own last one, and the shift of a thing `pinned` in the picture.
    """
    top = min(max(BLOCK * i - (SIDE - BLOCK) // 2, 1), now.shape[0] - SIDE - 1)
    left = min(max(BLOCK * j - (SIDE - BLOCK) // 2, 1), now.shape[1] - SIDE - 1)
    patch, slopes, zero = (top, left), structure_of(now, top, left), f32(0.0)
    texture, unmoved = slopes[2] + slopes[4], misfit_at(now, before, patch, zero, zero)
    u, v, misfit = _descend(now, before, patch, slopes, zero, zero, unmoved)
    if misfit > f32(_NOISE) + f32(0.02) * texture:
        best, far_u, far_v = (f32(_OUTSIDE), zero, zero, zero), zero, zero
        for start in range(6):
            if start < 4:
                above = min(max((i - 1) // 2 + (start >> 1), 0), coarser.shape[0] - 1)
                beside = min(max((j - 1) // 2 + (start & 1), 0), coarser.shape[1] - 1)
                x, y = f32(2.0) * coarser[above, beside, U], f32(2.0) * coarser[above, beside, V]
            elif start == 4:
                x, y = row[U], row[V]
            else:
                centre = f32(left) + f32((SIDE - 1) / 2), f32(top) + f32((SIDE - 1) / 2)
                x, y, _ = projected(pinned, centre[0], centre[1])
                x, y = x - centre[0], y - centre[1]
            if min(abs(x - u) + abs(y - v), abs(x - far_u) + abs(y - far_v)) > f32(_SAME_START):
                found = misfit_at(now, before, patch, x, y)
                if found[0] < best[0]:
                    best, far_u, far_v = found, x, y
        if best[0] < f32(4.0) * misfit + f32(0.5) * texture:
            far_u, far_v, far = _descend(now, before, patch, slopes, far_u, far_v, best)
            if far + f32(_NOISE) < f32(_PREFERENCE) * (misfit + f32(_NOISE)):
                u, v, misfit = far_u, far_v, far
    row[U], row[V], row[MISFIT], row[UNMOVED_MISFIT] = u, v, misfit, unmoved[0]
    row[XX], row[XY], row[YY] = slopes[2], slopes[3], slopes[4]


@formula
def structure_of(now: Array, top: int, left: int) -> Five:
    """The slopes' means, and their covariance."""
    x, y, xx, xy, yy = slope_sums(now, top, left)
    x, y, share = f32(0.5 / SIDE**2) * x, f32(0.5 / SIDE**2) * y, f32(0.25 / SIDE**2)
    return x, y, share * xx - x * x, share * xy - x * y, share * yy - y * y


@formula
def misfit_at(now: Array, before: Array, patch: _Patch, u: float, v: float) -> Four:
    """The differences' variance and mean, and their mean products with the slopes."""
    top, left = patch
    x, y, one = f32(left) + u, f32(top) + v, f32(1.0)
    if not (
        f32(0) <= x < f32(before.shape[1] - SIDE) and f32(0) <= y < f32(before.shape[0] - SIDE)
    ):
        return f32(_OUTSIDE), f32(0.0), f32(0.0), f32(0.0)
    right, lower = x - f32(i32(x)), y - f32(i32(y))
    upper = f32(1.0) - lower
    weights = (one - right) * upper, right * upper, (one - right) * lower, right * lower
    total, squares, across, down = difference_sums(now, top, left, before, i32(y), i32(x), weights)
    mean, half = f32(1 / SIDE**2) * total, f32(0.5 / SIDE**2)
    return max(f32(1 / SIDE**2) * squares - mean * mean, f32(0.0)), mean, half * across, half * down


@formula
def _descend(
    now: Array, before: Array, patch: _Patch, slopes: Five, u: float, v: float, fit: Four
) -> tuple[float, float, float]:
    """Gauss-Newton steps, damped so that a patch does not slide along an edge or through noise."""
    x, y, xx, xy, yy = slopes
    for _ in range(_STEPS):
        damping = f32(0.5 * _NOISE) + f32(0.05) * fit[0] + f32(0.02) * (xx + yy)
        across, down = fit[2] - fit[1] * x, fit[3] - fit[1] * y
        scale = f32(1.0) / ((xx + damping) * (yy + damping) - xy * xy)
        du = scale * (xy * down - (yy + damping) * across)
        dv = scale * (xy * across - (xx + damping) * down)
        found, step = misfit_at(now, before, patch, u + du, v + dv), du * du + dv * dv
        if found[0] > fit[0] and (step > f32(0.05) or found[0] >= f32(_OUTSIDE)):
            break
        u, v, fit = u + du, v + dv, found
        if step < f32(0.01):
            break
    return u, v, fit[0]
