"""Filter taps and image borders."""

from tracker_node.kernels.types import Array, Taps, f32, formula


@formula
def reflect(index: int, size: int) -> int:
    """Half-sample symmetric extension, PyWavelets' `symmetric` mode."""
    folded = index % (2 * size)
    return folded if folded < size else 2 * size - 1 - folded


@formula
def filter_line(line: Array, start: int, taps: Taps) -> float:
    total = f32(0.0)
    for tap in range(len(taps)):
        total += taps[tap] * line[start + tap]
    return total
