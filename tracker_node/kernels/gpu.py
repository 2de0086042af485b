"""Opening the GPU, if there is one."""

import ctypes
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from tracker_node.kernels.backend import Backend, DeviceError

_DRIVER = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"
_NO_DEVICE, _STUB_LIBRARY = 100, 34  # the driver's own codes
_MAJOR, _MINOR = 75, 76  # and its numbers for the parts of a compute capability
_OLDEST_FOR_13 = 7, 5
_TOO_NEW_NUMPY = "2.5.0a0"
_JETSON_RELEASE = Path("/etc/nv_tegra_release")


class NoGpuError(DeviceError):
    """Nothing has failed: there is no GPU, or its packages were never installed."""


def open_cuda() -> Backend:
    """The CUDA back end, or a `DeviceError` that says why there is none."""
    # Importing numba's CUDA target takes a second, which a machine with no GPU is spared.
    extra = fitting_extra()
    if find_spec("numba_cuda") is None:
        raise NoGpuError(f"there is a GPU; to use it, install tracker-node's `{extra}` extra")
    try:
        from tracker_node.kernels.cuda.backend import CudaBackend

        return CudaBackend()
    except Exception as error:  # packages that do not fit each other raise anything at all
        cause = error if isinstance(error, DeviceError) else DeviceError.caused_by(error)
        if cause is not error and np.lib.NumpyVersion(np.__version__) >= _TOO_NEW_NUMPY:
            raise DeviceError(
                f"numba-cuda does not load beside numpy {np.__version__}, which removed a function "
                f'that it calls: pip install "numpy<2.5" ({cause})'
            ) from error
        raise DeviceError(f"{cause} (the `{extra}` extra fits this machine)") from error


def fitting_extra() -> str:
    """The extra of this package that suits the driver and the GPU."""
    major, minor = driver_version()
    if major < 12:
        raise NoGpuError(f"the NVIDIA driver is for CUDA {major}.{minor}, and 12 is the least")
    if major > 12 and _capability() >= _OLDEST_FOR_13:
        return "cuda13"
    return "jetpack6" if _JETSON_RELEASE.exists() else "cuda12"


def driver_version() -> tuple[int, int]:
    """The newest CUDA that the driver can run."""
    try:
        driver = ctypes.CDLL(_DRIVER)
    except OSError:
        raise NoGpuError(f"there is no NVIDIA driver ({_DRIVER} does not load)") from None
    if (code := driver.cuInit(0)) in (_NO_DEVICE, _STUB_LIBRARY):
        raise NoGpuError("the NVIDIA driver finds no GPU")
    if code:
        raise DeviceError(f"the NVIDIA driver does not start (CUDA error {code})")
    version = ctypes.c_int()
    driver.cuDriverGetVersion(ctypes.byref(version))
    return version.value // 1000, version.value % 1000 // 10


def _capability() -> tuple[int, int]:
    driver, major, minor = ctypes.CDLL(_DRIVER), ctypes.c_int(), ctypes.c_int()
    for value, attribute in (major, _MAJOR), (minor, _MINOR):
        driver.cuDeviceGetAttribute(ctypes.byref(value), attribute, 0)
    return major.value, minor.value
