"""A stand-in for `kernels.cuda.api` that compiles each kernel for the CPU, as a grid of one thread.

It knows nothing of barriers or races, which the simulator checks. But it has the kernels' real
types and bounds checks, and is fast enough for real video.
"""

from collections import defaultdict
from types import ModuleType

import numba
import numpy as np
from numba import cuda as simulator

_jit = numba.njit(error_model="numpy", boundscheck=True)


def _module(**members):
    module = ModuleType("serial")
    vars(module).update(members)
    return module


@_jit
def _add(array, index, value):
    array[index] += value


cuda = _module(
    threadIdx=_module(x=0),
    blockIdx=_module(x=0),
    blockDim=_module(x=1),
    gridDim=_module(x=1),
    syncthreads=_jit(lambda: None),
    shared=_module(array=_jit(lambda shape, dtype: np.full(shape, 77, dtype))),
    atomic=_module(add=_add),
    stream=simulator.stream,
    pinned_array=simulator.pinned_array,
    device_array=simulator.device_array,
)
device_function = _jit


def open_gpu():
    return "one serial thread"


def compile_kernel(function, signature):
    compiled = numba.njit(signature, error_model="numpy", boundscheck=True)(function)

    def launch(*arguments):
        compiled(*(getattr(each, "_ary", each) for each in arguments))

    return defaultdict(lambda: launch)
