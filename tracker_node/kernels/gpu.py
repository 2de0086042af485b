"""Opening the GPU, if there is one."""

import ctypes
import os
import sys

from tracker_node.kernels.backend import Backend, DeviceError

_DRIVER = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"


def open_cuda() -> Backend:
    """The CUDA back end, or a `DeviceError` that says why there is none."""
    # Importing numba's CUDA target takes a second, which a machine with no driver is spared.
    if os.environ.get("NUMBA_ENABLE_CUDASIM", "0") == "0":
        try:
            ctypes.CDLL(_DRIVER)
        except OSError:
            raise DeviceError(f"there is no NVIDIA driver ({_DRIVER} does not load)") from None
    try:
        from tracker_node.kernels.cuda.backend import CudaBackend
    except ImportError as error:
        raise DeviceError(f"{error}; install tracker-node with its `cuda` extra") from error
    return CudaBackend()
