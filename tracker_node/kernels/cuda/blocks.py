"""What the threads of a block do together. All of them must reach each of these calls.

`room` is a shared array of THREADS values.
"""

from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.types import Array

THREADS = 128
SPAN = 256  # outputs along a row that one shared tile serves


@device_function
def jobs(count: int) -> range:
    """This block's share."""
    return range(cuda.blockIdx.x, count, cuda.gridDim.x)


@device_function
def lanes(count: int) -> range:
    """This thread's share of its block's job."""
    return range(cuda.threadIdx.x, count, cuda.blockDim.x)


@device_function
def cells(count: int) -> range:
    """This thread's share of the whole grid's work."""
    first = cuda.blockIdx.x * cuda.blockDim.x + cuda.threadIdx.x
    return range(first, count, cuda.gridDim.x * cuda.blockDim.x)


@device_function
def is_first() -> bool:
    return cuda.threadIdx.x == 0


@device_function
def block_sum(value: float, room: Array) -> float:
    return _reduce(value, room, False)


@device_function
def block_max(value: float, room: Array) -> float:
    return _reduce(value, room, True)


@device_function
def _reduce(value: float, room: Array, greatest: bool) -> float:
    thread, half = cuda.threadIdx.x, cuda.blockDim.x >> 1
    room[thread] = value
    cuda.syncthreads()
    while half:
        if thread < half:
            if greatest:
                room[thread] = max(room[thread], room[thread + half])
            else:
                room[thread] += room[thread + half]
        cuda.syncthreads()
        half >>= 1
    result = room[0]
    cuda.syncthreads()
    return result


@device_function
def block_scan(value: float, room: Array) -> tuple[float, float]:
    """The sum over the threads up to and with this one, and over all."""
    thread, reach = cuda.threadIdx.x, 1
    room[thread] = value
    cuda.syncthreads()
    while reach < cuda.blockDim.x:
        earlier = room[max(thread - reach, 0)]
        cuda.syncthreads()
        if thread >= reach:
            room[thread] += earlier
        cuda.syncthreads()
        reach <<= 1
    result = room[thread], room[cuda.blockDim.x - 1]
    cuda.syncthreads()
    return result


@device_function
def clear(counts: Array) -> None:
    """Zero a flat shared array."""
    cuda.syncthreads()
    for i in lanes(counts.size):
        counts[i] = 0
    cuda.syncthreads()


@device_function
def steps_in(span: tuple[int, int, int]) -> int:
    """The length of range(*span)."""
    return max((span[1] - span[0] + span[2] - 1) // span[2], 0)
