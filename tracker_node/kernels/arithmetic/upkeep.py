"""One cell's rest, and the treatment of its background."""

from tracker_node.kernels.arithmetic.background import (
    DOUBT,
    HOLD,
    LEARN,
    REPLACE,
    expected,
    squared_limit,
)
from tracker_node.kernels.types import f32, formula, u8

RESTING, SECONDS, TRUST = range(3)  # the planes of what is remembered of each cell


@formula
def rest(
    now: float,
    variance: float,
    resting: float,
    seconds: float,
    test: tuple[float, float, float],
    dt: float,
) -> tuple[float, float]:
    """A cell's resting value after this frame, and its seconds there."""
    before = expected(resting, test[0])
    still = (now - before) * (now - before) < squared_limit(variance, test[1], test[2])
    return before if still else now, seconds + dt if still else f32(0.0)


@formula
def rest_mark(foreground: int, now: float, ground: float, seconds: float, least: float) -> int:
    """For resting foreground 1 where it is darker than its background, and 2 where brighter."""
    return u8(u8(foreground & u8(seconds > least)) * u8(u8(1) + u8(now > ground)))


@formula
def planned_treatment(changed: int, seconds: float, trust: float, limit: float, lead: float) -> int:
    unexplained = u8(REPLACE) if seconds > min(limit, trust + lead) else u8(DOUBT)
    return unexplained if changed else u8(LEARN)


@formula
def held_treatment(treatment: int, trust: float, lead: float) -> int:
    unproven = (treatment == REPLACE) & (trust < lead)
    return treatment if (treatment == LEARN) | unproven else u8(HOLD)
