"""What the threads of a block do together. All of them must reach each of these calls.

`room` is a shared array of THREADS values.
"""

from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.types import Array

THREADS = 128
SPAN = 256  # outputs along a row that one shared tile serves


# A range whose step is not a constant would start with a 64-bit division.


@device_function
def jobs(count: int) -> range:
    """This block's job, if there are that many."""
    return range(cuda.blockIdx.x, min(cuda.blockIdx.x + 1, count))


@device_function
def lanes(count: int) -> range:
    """This thread's share of its block's job."""
    return range(cuda.threadIdx.x, count, THREADS)


@device_function
def cells(count: int) -> range:
    """This thread's value of the whole grid's, if there are that many."""
    index = cuda.blockIdx.x * THREADS + cuda.threadIdx.x
    return range(index, min(index + 1, count))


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
    thread, half = cuda.threadIdx.x, THREADS >> 1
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
    while reach < THREADS:
        earlier = room[max(thread - reach, 0)]
        cuda.syncthreads()
        if thread >= reach:
            room[thread] += earlier
        cuda.syncthreads()
        reach <<= 1
    result = room[thread], room[THREADS - 1]
    cuda.syncthreads()
    return result


@device_function
def clear(counts: Array) -> None:
    """Zero a flat shared array."""
    cuda.syncthreads()
    for i in lanes(counts.size):
        counts[i] = 0
    cuda.syncthreads()
