"""Which cells of a change are strong enough for a mask."""

from tracker_node.kernels.types import formula, u8, u16

PEAK_REACH = 3  # cells within which the strongest change sets the standard


@formula
def share_of(strength: int, scale: int) -> int:
    """`scale` / 256 of a strength."""
    return u8(u16(u16(strength) * u16(scale)) >> u16(8))
