"""The innermost loop of the network's layers."""

from typing import Any

from tracker_node.kernels.arithmetic.network import GROUP
from tracker_node.kernels.cpu.jit import inner_kernel
from tracker_node.kernels.cpu.simd import load, pointer_to, prefetch
from tracker_node.kernels.types import Array

ABREAST = 6  # places whose sums just fill AVX2's registers
_AHEAD = 48  # values


@inner_kernel
def sum_abreast(
    source: Any, starts: Array, at: int, taps: Array, weights: Any, first: Any, prefetches: bool
) -> tuple[Any, ...]:
    """A group of channels for each place of `starts` from `at` on: `first`, plus the `source` at
    each of the `taps` times a row of `weights`. LLVM by itself would keep the sums in memory."""
    p, q = pointer_to(source, starts[at]), pointer_to(source, starts[at + 1])
    r, s = pointer_to(source, starts[at + 2]), pointer_to(source, starts[at + 3])
    t, u = pointer_to(source, starts[at + 4]), pointer_to(source, starts[at + 5])
    a = b = c = d = e = f = first
    for index in range(taps.size):
        row, tap = load(weights, index * GROUP, GROUP), taps[index]
        if prefetches:
            prefetch(u, tap + _AHEAD)
        a, b, c = a + row * p[tap], b + row * q[tap], c + row * r[tap]
        d, e, f = d + row * s[tap], e + row * t[tap], f + row * u[tap]
    return a, b, c, d, e, f
