"""One cell's evidence of change, and what the tracker remembers of that cell."""

import math

from tracker_node.kernels.arithmetic.canvas import BLOCK, projected
from tracker_node.kernels.types import Array, f32, formula, i32

# The planes of a frame: the first wavelet level, and then its chroma.
LL, LH, HL, HH, CB, CR = range(6)
# The planes of the memory. The first three are resampled sharply.
GROUND, RECENT, LAST = range(3)  # luma: of the background, of the last moments, of the last frame
GROUND_CB, GROUND_CR, GROUND_DETAIL, RECENT_CB, RECENT_CR = range(3, 8)
SPREAD = 8  # the mean distance of the luma from the background's
ACTIVITY = 9  # its mean distance from the frame before
AGE = 10  # seconds for which the cell has been in view
PICTURE = 11  # the recent luma at this place in the picture, wherever the camera has turned
MEMORY_PLANES = 12
HOLD, LEARN, REPLACE = range(3)  # orders for a cell's background

PLANES = (
    *("change", "ratio", "tint", "chroma change", "surprise", "spread"),
    *("slope", "ground slope", "new slope", "chroma slope", "detail", "new detail"),
    *("step", "recent change", "recent chroma change", "activity", "picture change", "age"),
)
PLANE_COUNT = len(PLANES)
# Those of each coarser wavelet level.
LEVEL_PLANES = "change", "detail", "ground detail", "new detail", "recent change", "recent detail"

SETTLED_AGE = 2.0  # seconds in view, after which a cell's age changes nothing
_DARK = 8.0  # grey levels under which a ratio is noise
_FIRST_SPREAD = 2.0
_SUSPECT = 25  # a probability, in 255ths
_CALM = 4.0  # grey levels of recent change within which a cell is at rest


@formula
def squashed(value: float, scale: float) -> float:
    """Between -1 and 1, and half way there at `scale`."""
    return f32(f32(value) / (abs(f32(value)) + f32(scale)))


@formula
def detail_of(lh: float, hl: float) -> float:
    return abs(lh) + abs(hl)


@formula
def is_jump(step: float, activity: float, age: float) -> bool:
    """Whether a step of luma is more than the cell usually makes, which is not known at first."""
    return step > f32(_CALM) + (f32(2.0) * activity if age > f32(0.0) else f32(4 * _CALM))


@formula
def has_changed(
    frame: Array, memory: Array, probability: Array, y: int, x: int, least: float
) -> bool:
    """Whether a cell showed an object, or is more than its noise and `least` off the background."""
    luma = abs(frame[LL, y, x] - memory[GROUND, y, x]) - f32(3.0) * memory[SPREAD, y, x]
    chroma = abs(frame[CB, y, x] - memory[GROUND_CB, y, x])
    chroma += abs(frame[CR, y, x] - memory[GROUND_CR, y, x])
    return (max(luma, f32(0.5) * chroma) > least) | (probability[y, x] > _SUSPECT)


@formula
def evidence(
    now: tuple[float, float, float, float],
    slopes: tuple[float, float, float],
    ground: tuple[float, float, float, float],
    ground_slopes: tuple[float, float],
    recent: tuple[float, float, float, float, float],
    history: tuple[float, float, float],
    gain: float,
    contrast: float,
) -> tuple[float, ...]:
    """The `PLANES` of a cell. None shows a colour itself, only how it has changed.

    `now` and `ground` are luma, Cb, Cr and detail. `slopes` are the luma's two, and the chroma's
    sum. `recent` is luma, Cb and Cr, and then the luma of the last frame and of the picture.
    `history` is the spread, the activity and the age. `contrast` scales all grey levels.
    """
    luma, cb, cr, detail = now
    change = luma - gain * ground[0]
    light = (luma + f32(_DARK)) / (ground[0] + f32(_DARK))  # what a shadow would have left
    tint = abs(cb - light * ground[1]) + abs(cr - light * ground[2])
    chroma_change = abs(cb - gain * ground[1]) + abs(cr - gain * ground[2])
    new_slope = abs(slopes[0] - light * ground_slopes[0]) + abs(
        slopes[1] - light * ground_slopes[1]
    )
    recent_chroma = abs(cb - gain * recent[1]) + abs(cr - gain * recent[2])
    return (
        squashed(contrast * change, 16.0),
        squashed(contrast * change / (luma + gain * ground[0] + f32(2 * _DARK)), 0.2),
        squashed(contrast * tint, 8.0),
        squashed(contrast * chroma_change, 8.0),
        squashed(contrast * abs(change) / (history[0] + f32(1.0)), 5.0),
        squashed(contrast * history[0], 6.0),
        squashed(contrast * (abs(slopes[0]) + abs(slopes[1])), 24.0),
        squashed(contrast * gain * (abs(ground_slopes[0]) + abs(ground_slopes[1])), 24.0),
        squashed(contrast * new_slope, 16.0),
        squashed(contrast * slopes[2], 16.0),
        squashed(contrast * detail, 8.0),
        squashed(contrast * (detail - light * ground[3]), 6.0),
        squashed(contrast * (luma - gain * recent[3]), 8.0),
        squashed(contrast * (luma - gain * recent[0]), 10.0),
        squashed(contrast * recent_chroma, 6.0),
        squashed(contrast * history[1], 5.0),
        squashed(contrast * abs(luma - gain * recent[4]), 8.0),
        min(history[2] * f32(1 / SETTLED_AGE), f32(1.0)),
    )


@formula
def _haar(plane: Array, i: int, j: int) -> tuple[float, float, float]:
    """The approximation, and the details across and down."""
    below, right = min(2 * i + 1, plane.shape[0] - 1), min(2 * j + 1, plane.shape[1] - 1)
    a, b, c, d = plane[2 * i, 2 * j], plane[2 * i, right], plane[below, 2 * j], plane[below, right]
    return f32(0.25) * (a + b + c + d), f32(0.5) * (a - b + c - d), f32(0.5) * (a + b - c - d)


@formula
def level_cell(
    finer: tuple[Array, Array, Array],
    gain: float,
    contrast: float,
    at: tuple[int, int],
    coarser: Array,
    planes: Array,
) -> None:
    """Take the frame, the background and the recent luma down a level, and compare them there."""
    i, j = at
    now, ground, recent = _haar(finer[0], i, j), _haar(finer[1], i, j), _haar(finer[2], i, j)
    coarser[0, i, j], coarser[1, i, j], coarser[2, i, j] = now[0], ground[0], recent[0]
    light = (max(now[0], f32(0.0)) + f32(_DARK)) / (max(ground[0], f32(0.0)) + f32(_DARK))
    differences = (
        now[0] - gain * ground[0],
        detail_of(now[1], now[2]),
        gain * detail_of(ground[1], ground[2]),
        detail_of(now[1] - light * ground[1], now[2] - light * ground[2]),
        now[0] - gain * recent[0],
        detail_of(now[1] - gain * recent[1], now[2] - gain * recent[2]),
    )
    for plane in range(len(differences)):
        planes[i + 1, j + 1, plane] = squashed(contrast * differences[plane], 10.0)


@formula
def first_memory(luma: float, cb: float, cr: float, detail: float) -> tuple[float, ...]:
    """Of a cell that has just come into view."""
    zero = f32(0.0)
    return luma, luma, luma, cb, cr, detail, cb, cr, f32(_FIRST_SPREAD), zero, zero, luma


@formula
def learning_rates(
    luma: float,
    recent: float,
    age: float,
    probability: float,
    order: float,
    times: tuple[float, float, float, float],
) -> tuple[float, float]:
    """For the background and for its spread.

    `times` are the step, the background's time, the time of a ghost and a rate for resampling.
    Where nothing is seen and the cell is at rest, the background is wrong, and soon mended.
    """
    dt, clear, one = times[0], f32(1.0) - probability, f32(1.0)
    rest = f32(_CALM**2) / (f32(_CALM**2) + (luma - recent) * (luma - recent))
    rate = dt / min(times[1], age + one) + clear * clear * (rest * dt / times[2] + times[3])
    free = min(order, one)
    spread_rate = free * clear * dt / (dt + min(f32(0.25) * times[1], age + f32(0.5)))
    return max(free * rate / (one + rate), order - one), spread_rate


@formula
def blended(old: float, new: float, gain: float, rate: float) -> float:
    return gain * old + rate * (new - gain * old)


@formula
def learnt_spread(spread: float, change: float, rate: float) -> float:
    """One outlier moves it little."""
    return spread + rate * (min(abs(change), f32(3.0) * spread + f32(_CALM)) - spread)


@formula
def order_at(boxes: Array, settled: int, x: int, y: int) -> float:
    """The first `settled` of the `boxes` are replaced, unless one of the others holds the cell."""
    order = f32(LEARN)
    for row in range(len(boxes)):
        if boxes[row, 0] <= x < boxes[row, 2] and boxes[row, 1] <= y < boxes[row, 3]:
            order = f32(REPLACE) if row < settled else f32(HOLD)
    return order


@formula
def blocks_around(cell: int, count: int) -> tuple[int, int, float]:
    """The two of `count` blocks whose middles a cell lies between, and the share of the second."""
    place = min(max((f32(cell) + f32(0.5)) * f32(1 / BLOCK) - f32(0.5), f32(0.0)), f32(count - 1))
    return i32(place), min(i32(place) + 1, count - 1), place - f32(i32(place))


@formula
def former_place(back: Array, mesh: Array, x: int, y: int) -> tuple[float, float]:
    """Where a cell was in the frame before: shifted by the blocks' `mesh`, then taken `back`."""
    (i, below, t), (j, right, s) = blocks_around(y, len(mesh)), blocks_around(x, mesh.shape[1])
    u = _between(mesh[i, j, 0], mesh[i, right, 0], mesh[below, j, 0], mesh[below, right, 0], s, t)
    v = _between(mesh[i, j, 1], mesh[i, right, 1], mesh[below, j, 1], mesh[below, right, 1], s, t)
    u, v, _ = projected(back, f32(x) + u, f32(y) + v)
    return u, v


@formula
def _between(a: float, b: float, c: float, d: float, across: float, down: float) -> float:
    upper = a + across * (b - a)
    return upper + down * (c + across * (d - c) - upper)


@formula
def catmull_rom(a: float, b: float, c: float, d: float, t: float) -> float:
    """Of the cubics, the sharpest that amplifies nothing, so it can be applied again and again."""
    cubic = f32(3.0) * (b - c) + d - a
    return b + f32(0.5) * t * (
        c - a + t * (f32(2.0) * a - f32(5.0) * b + f32(4.0) * c - d + t * cubic)
    )


@formula
def carry_cell(
    memory: Array, frame: Array, back: Array, mesh: Array, x: int, y: int, carried: Array
) -> None:
    """Give a cell of `carried` the memory of its former place, or a first one if that is new."""
    height, width = memory.shape[1:]
    u, v = former_place(back, mesh, x, y)
    carried[PICTURE, y, x] = memory[PICTURE, y, x]
    if not (f32(-0.5) < u < f32(width) - f32(0.5) and f32(-0.5) < v < f32(height) - f32(0.5)):
        detail = detail_of(frame[LH, y, x], frame[HL, y, x])
        first = first_memory(frame[LL, y, x], frame[CB, y, x], frame[CR, y, x], detail)
        for plane in range(PICTURE):
            carried[plane, y, x] = first[plane]
        return
    s, t = u - f32(math.floor(u)), v - f32(math.floor(v))
    j, i = i32(math.floor(u)), i32(math.floor(v))
    x0, x1, x2, x3 = max(j - 1, 0), max(j, 0), min(j + 1, width - 1), min(j + 2, width - 1)
    y0, y1, y2, y3 = max(i - 1, 0), max(i, 0), min(i + 1, height - 1), min(i + 2, height - 1)
    for plane in range(LAST + 1):
        m = memory[plane]
        value = catmull_rom(
            catmull_rom(m[y0, x0], m[y0, x1], m[y0, x2], m[y0, x3], s),
            catmull_rom(m[y1, x0], m[y1, x1], m[y1, x2], m[y1, x3], s),
            catmull_rom(m[y2, x0], m[y2, x1], m[y2, x2], m[y2, x3], s),
            catmull_rom(m[y3, x0], m[y3, x1], m[y3, x2], m[y3, x3], s),
            t,
        )
        carried[plane, y, x] = max(value, f32(0.0))
    for plane in range(LAST + 1, PICTURE):
        m = memory[plane]
        carried[plane, y, x] = _between(m[y1, x1], m[y1, x2], m[y2, x1], m[y2, x2], s, t)


@formula
def start_cell(frame: Array, x: int, y: int, memory: Array) -> None:
    detail = detail_of(frame[LH, y, x], frame[HL, y, x])
    first = first_memory(frame[LL, y, x], frame[CB, y, x], frame[CR, y, x], detail)
    for plane in range(MEMORY_PLANES):
        memory[plane, y, x] = first[plane]


@formula
def cell_evidence(
    frame: Array,
    memory: Array,
    at: tuple[int, int, int, int, int, int],
    gain: float,
    contrast: float,
) -> tuple[float, ...]:
    """`at` is a cell's row and column, and those above, below, left and right of it."""
    y, x, above, below, left, right = at
    chroma_slope = abs(frame[CB, y, right] - frame[CB, y, left])
    chroma_slope += abs(frame[CB, below, x] - frame[CB, above, x])
    chroma_slope += abs(frame[CR, y, right] - frame[CR, y, left])
    chroma_slope += abs(frame[CR, below, x] - frame[CR, above, x])
    detail = detail_of(frame[LH, y, x], frame[HL, y, x])
    across = memory[GROUND, y, right] - memory[GROUND, y, left]
    down = memory[GROUND, below, x] - memory[GROUND, above, x]
    return evidence(
        (frame[LL, y, x], frame[CB, y, x], frame[CR, y, x], detail),
        (
            frame[LL, y, right] - frame[LL, y, left],
            frame[LL, below, x] - frame[LL, above, x],
            chroma_slope,
        ),
        (
            memory[GROUND, y, x],
            memory[GROUND_CB, y, x],
            memory[GROUND_CR, y, x],
            memory[GROUND_DETAIL, y, x],
        ),
        (across, down),
        (
            memory[RECENT, y, x],
            memory[RECENT_CB, y, x],
            memory[RECENT_CR, y, x],
            memory[LAST, y, x],
            memory[PICTURE, y, x],
        ),
        (memory[SPREAD, y, x], memory[ACTIVITY, y, x], memory[AGE, y, x]),
        gain,
        contrast,
    )


@formula
def learnt_memory(
    frame: Array,
    memory: Array,
    y: int,
    x: int,
    judged: tuple[float, float],
    gain: float,
    times: tuple[float, float, float, float],
    rates: tuple[float, float],
) -> tuple[float, ...]:
    """A cell's memory after this frame. `judged` are its probability and its order.

    `rates` are those of the recent planes, and of the activity and the picture.
    """
    luma, cb, cr = max(frame[LL, y, x], f32(0.0)), frame[CB, y, x], frame[CR, y, x]
    ground, recent, age = memory[GROUND, y, x], memory[RECENT, y, x], memory[AGE, y, x]
    rate, spread_rate = learning_rates(luma, gain * recent, age, judged[0], judged[1], times)
    step, detail = (
        abs(luma - gain * memory[LAST, y, x]),
        detail_of(frame[LH, y, x], frame[HL, y, x]),
    )
    return (
        blended(ground, luma, gain, rate),
        blended(recent, luma, gain, rates[0]),
        luma,
        blended(memory[GROUND_CB, y, x], cb, gain, rate),
        blended(memory[GROUND_CR, y, x], cr, gain, rate),
        blended(memory[GROUND_DETAIL, y, x], detail, gain, rate),
        blended(memory[RECENT_CB, y, x], cb, gain, rates[0]),
        blended(memory[RECENT_CR, y, x], cr, gain, rates[0]),
        learnt_spread(memory[SPREAD, y, x], luma - gain * ground, spread_rate),
        blended(memory[ACTIVITY, y, x], step, f32(1.0), max(rates[1], times[0] / (age + times[0]))),
        age + times[0],
        blended(memory[PICTURE, y, x], luma, gain, rates[1]),
    )
