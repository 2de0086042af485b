"""The stand-in finds the mistakes that it is there for."""

import numpy as np
import pytest
import stand_in

from tracker_node.kernels import DeviceError
from tracker_node.kernels.cuda.api import cuda
from tracker_node.kernels.cuda.blocks import THREADS, is_first, lanes
from tracker_node.kernels.cuda.kernel import kernel
from tracker_node.kernels.signatures import Floats1, InOut


@kernel()
def overrun(values: InOut[Floats1]) -> None:
    for i in lanes(values.size):
        values[i] = values[i + 1]


@kernel()
def undeclared_write(values: Floats1) -> None:
    values[0] = 1


@kernel()
def lone_barrier(values: InOut[Floats1]) -> None:
    if is_first():
        cuda.syncthreads()
        values[0] = 1


@kernel()
def missing_barrier(values: InOut[Floats1]) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    room[cuda.threadIdx.x] = values[cuda.threadIdx.x]
    values[cuda.threadIdx.x] = room[THREADS - 1 - cuda.threadIdx.x]


@pytest.mark.parametrize(
    ("faulty", "complaint"),
    [(overrun, b"a read outside"), (undeclared_write, b"a write"), (lone_barrier, b"a barrier")],
)
def test_a_faulty_kernel_stops_it(controls, gpu, faulty, complaint):
    stand_in.add_kernels([faulty])
    faulty(gpu.device, gpu.zeros((THREADS,)))
    with pytest.raises(DeviceError, match="ILLEGAL_ADDRESS"):
        gpu.device.wait()
    said, controls.complaint = controls.complaint, b""
    assert complaint in said


def test_a_missing_barrier_gives_wrong_values(controls, gpu):
    stand_in.add_kernels([missing_barrier])
    missing_barrier(gpu.device, values := np.ones(THREADS, np.float32))
    assert np.isnan(values).any()
