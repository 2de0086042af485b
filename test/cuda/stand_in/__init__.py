"""A stand-in for NVIDIA's driver, on which the real dispatch code runs the kernels' real PTX.

It keeps the order of a stream, blocks of real size, barriers, and the bounds of every array. It has
no warps and no memory model, and its speed says nothing of a GPU's.
"""

import ctypes
import hashlib
import os
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from stand_in.translation import to_c
from tracker_node.kernels.backend import TOPICS
from tracker_node.kernels.cache import cache_root

CAPABILITY = 8, 7  # an Orin's
RUN, RECORD, REPLAY = range(3)  # see `mode` in driver.c
_HERE = Path(__file__).parent
_CUDA_HEADER = "nvidia/*/include/cuda.h"


class Controls(ctypes.Structure):
    """See driver.c."""

    _fields_ = (
        ("mode", ctypes.c_int),
        ("fault", ctypes.c_int),
        ("integrated", ctypes.c_int),
        ("idle_blocks", ctypes.c_int),
        ("tape_position", ctypes.c_size_t),
        ("skipped", ctypes.c_char * 64),
        ("folder", ctypes.c_char * 1024),
        ("complaint", ctypes.c_char * 256),
    )


def has_gpu():
    """Working or not. It asks in another process, because a driver that has been loaded cannot
    make way for the stand-in."""
    probe = "from tracker_node.kernels.gpu import driver_version; driver_version()"
    said = subprocess.run([sys.executable, "-c", probe], capture_output=True, cwd=_HERE.parents[2])
    return b"NoGpuError" not in said.stderr


def all_kernels():
    from tracker_node.kernels.cuda.kernel import Kernel
    from tracker_node.kernels.cuda.topics import steps_of

    members = (each for topic in TOPICS for each in steps_of(topic).values())
    return {each.name: each for each in members if isinstance(each, Kernel)}


def load_driver():
    """Make it this process's, before numba's CUDA target is imported. Returns its controls."""
    folder = cache_root() / "stand_in"
    folder.mkdir(exist_ok=True)
    headers = next(Path(sysconfig.get_path("purelib")).glob(_CUDA_HEADER)).parent
    options = f"-I{headers}", "-Wl,-soname,libcuda.so.1", "-Wall", "-Werror"
    library = ctypes.CDLL(str(_built((_HERE / "driver.c").read_text(), folder, *options)))
    controls = Controls.in_dll(library, "controls")
    controls.folder = bytes(folder)
    return controls


def add_kernels(kernels):
    """The driver is given machine code, and runs the translation that has the kernel's name."""
    from tracker_node.kernels.cuda.binaries import ptx_of

    folder = cache_root() / "stand_in"

    def add(kernel, ptx):
        link = folder / f"{kernel.name}.{os.getpid()}"
        link.symlink_to(_built(to_c(ptx, kernel.parameters), folder))
        link.replace(link.with_suffix(".so"))

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(add, k, ptx_of(k.function, k.signature, CAPABILITY)) for k in kernels]
    for job in jobs:
        job.result()


def _built(source, folder, *options):
    headers = "".join(each.read_text() for each in sorted(_HERE.glob("*.h")))
    library = folder / f"{hashlib.sha256((headers + source).encode()).hexdigest()[:16]}.so"
    if not library.exists():
        partial = library.with_suffix(f".{os.getpid()}")
        command = ["cc", "-O1", "-shared", "-fPIC", "-fwrapv", f"-I{_HERE}", *options, "-xc", "-"]
        subprocess.run([*command, "-o", partial, "-lm", "-ldl"], input=source.encode(), check=True)
        partial.replace(library)
    return library
