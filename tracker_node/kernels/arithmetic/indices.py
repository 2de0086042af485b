"""Arithmetic on indices that are not negative. A GPU divides far faster in 32 bits than in 64."""

from tracker_node.kernels.types import formula, i32, u32


@formula
def quotient(index: int, divisor: int) -> int:
    return i32(u32(index) // u32(divisor))


@formula
def unravel(index: int, columns: int) -> tuple[int, int]:
    """The row and the column of a flat index."""
    row = quotient(index, columns)
    return row, i32(index - row * columns)


@formula
def steps_in(start: int, stop: int, step: int) -> int:
    """The length of their range."""
    return quotient(max(stop - start, 0) + step - 1, step)
