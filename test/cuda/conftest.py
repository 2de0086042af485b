"""TEST_DEVICE says what runs the kernels: `gpu`, `simulator`, or `serial` (see serial_cuda.py).

Each needs a process of its own, which scripts/test_cuda.sh sees to.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parent))
DEVICE = os.environ.get("TEST_DEVICE", "gpu")
if DEVICE == "serial":
    import serial_cuda

    sys.modules["tracker_node.kernels.cuda.api"] = serial_cuda


def pytest_configure(config):
    # The simulator's numpy scalars warn where the hashes and the integral images wrap on purpose.
    config.addinivalue_line("filterwarnings", "ignore:overflow encountered in scalar")


def shared_array(memory, shape, dtype):
    """The simulator's own is not atomic, and can give two threads of a block different arrays.

    This one also starts as NaN or -1, so that a read before a write shows.
    """
    caller, fresh = sys._getframe(1), np.empty(shape, dtype)
    fresh.view(np.uint8).fill(0xFF)
    return memory._allocations.setdefault((caller.f_code, caller.f_lineno), fresh)


@pytest.fixture(scope="session", autouse=True)
def small_launches():
    from tracker_node.kernels.cuda.device import Device

    if DEVICE == "simulator":
        # It polls its threads at each barrier, and so waits out a whole time slice.
        sys.setswitchinterval(1e-5)
        Device.threads, Device.most_blocks = 4, 2
        from numba.cuda.simulator.kernelapi import FakeCUDAShared

        FakeCUDAShared.array = shared_array
    elif DEVICE == "serial":
        Device.threads, Device.most_blocks = 1, 1


@pytest.fixture
def gpu():
    from tracker_node.kernels.gpu import open_cuda

    return open_cuda()
