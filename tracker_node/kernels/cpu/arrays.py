"""Whole-array steps that parts cannot write as numpy expressions, since arrays may be on a GPU."""

import numpy as np

from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


def fill(array: Array, value: float) -> None:
    array.fill(value)


def copy(source: Array, target: Array) -> None:
    np.copyto(target, source)


def mix(source: Array, weight: float, target: Array, kept: float) -> None:
    """target = weight x source + kept x target, for float32 and complex64."""
    first, second = (each.reshape(-1).view(np.float32) for each in (source, target))
    _mix(first, second, float(weight), float(kept))


@kernel
def _mix(source: Array, target: Array, weight: float, kept: float) -> None:
    for i in range(target.size):
        target[i] = f32(weight) * source[i] + f32(kept) * target[i]
