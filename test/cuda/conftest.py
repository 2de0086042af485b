"""These run on the GPU if there is one, working or not, and otherwise on the stand-in driver."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))
import stand_in

_HAS_GPU = stand_in.has_gpu()
_CONTROLS = None if _HAS_GPU else stand_in.load_driver()


def pytest_report_header():
    return "On the GPU." if _HAS_GPU else "No GPU: on the stand-in driver."


@pytest.fixture(scope="session")
def installed():
    if _CONTROLS:
        stand_in.add_kernels(stand_in.all_kernels().values())
    return _CONTROLS


@pytest.fixture(autouse=True)
def sound_driver(installed):
    yield
    if installed:
        complaint = installed.complaint
        installed.fault = installed.integrated = installed.idle_blocks = 0
        installed.skipped = installed.complaint = b""
        assert not complaint


@pytest.fixture
def controls(installed):
    return installed or pytest.skip("this needs the stand-in driver")


@pytest.fixture
def gpu():
    from tracker_node.kernels.gpu import open_cuda

    return open_cuda()
