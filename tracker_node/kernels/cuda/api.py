"""The only import of numba's CUDA target."""

from typing import Any

from numba import cuda

from tracker_node.kernels.cache import caching
from tracker_node.kernels.types import FAST_MATH

__all__ = ["compile_kernel", "cuda", "device_function", "open_gpu"]


def open_gpu() -> str:
    """The GPU's name."""
    if cuda.config.ENABLE_CUDASIM:
        return "numba's simulator"
    if getattr(cuda, "implementation", "") != "NVIDIA":
        raise ImportError("numba-cuda is not installed; install tracker-node with its `cuda` extra")
    # One block for each object is a small grid by design.
    cuda.config.CUDA_LOW_OCCUPANCY_WARNINGS = 0
    gpu = cuda.get_current_device()
    name = gpu.name.decode() if isinstance(gpu.name, bytes) else gpu.name
    return "{} (sm_{}{})".format(name, *gpu.compute_capability)


def compile_kernel(function: Any, signature: Any) -> Any:
    if cuda.config.ENABLE_CUDASIM:
        return cuda.jit(signature)(function)
    from numba.cuda.core.caching import CacheImpl  # the simulator has none

    with caching(CacheImpl) as cache:
        return cuda.jit(signature, fastmath=FAST_MATH, cache=cache)(function)


def device_function(function: Any) -> Any:
    return cuda.jit(device=True, fastmath=FAST_MATH)(function)
