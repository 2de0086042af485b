"""The calls to NVIDIA's driver, on one stream of the first GPU."""

import ctypes
import weakref
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from cuda.bindings import driver

from tracker_node.kernels.backend import DeviceError
from tracker_node.kernels.cuda.blocks import THREADS

Launch = tuple[Any, int, bytes]  # the function, its blocks, and its packed parameters

_MOST_PARAMETER_BYTES = 4096
_ATTRIBUTE = driver.CUdevice_attribute


def _checked(answer: tuple[Any, ...]) -> Any:
    if answer[0]:
        raise DeviceError(f"the driver reports {answer[0].name}")
    return answer[-1]


class Driver:
    """Use it in a `with` block, which lends the thread our context and unifies the errors.

    All that it has made is given back when it is collected.
    """

    def __init__(self) -> None:
        _checked(driver.cuInit(0))
        gpu = _checked(driver.cuDeviceGet(0))
        major, minor, integrated = (
            int(_checked(driver.cuDeviceGetAttribute(each, gpu)))
            for each in (
                _ATTRIBUTE.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR,
                _ATTRIBUTE.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR,
                _ATTRIBUTE.CU_DEVICE_ATTRIBUTE_INTEGRATED,
            )
        )
        self.capability, self.shares_memory = (major, minor), bool(integrated)
        self.name: str = _checked(driver.cuDeviceGetName(256, gpu)).split(b"\0")[0].decode()
        self.counts: Counter[str] = Counter()
        self._context = _checked(driver.cuDevicePrimaryCtxRetain(gpu))
        self._owned: dict[int, Callable[[int], Any]] = {}
        weakref.finalize(self, _release_all, gpu, self._context, self._owned).atexit = False
        # Waiting on this event sleeps. Waiting on the stream would spin, and free no core.
        sleeps = driver.CUevent_flags.CU_EVENT_BLOCKING_SYNC
        untimed = driver.CUevent_flags.CU_EVENT_DISABLE_TIMING
        with self:
            apart = driver.CUstream_flags.CU_STREAM_NON_BLOCKING
            self._stream = self._own(driver.cuStreamCreate(apart), driver.cuStreamDestroy)
            self._event = self._own(driver.cuEventCreate(sleeps | untimed), driver.cuEventDestroy)
        self._parameters = ctypes.create_string_buffer(_MOST_PARAMETER_BYTES)
        self._length = ctypes.c_size_t()
        self._options = (ctypes.c_void_p * 5)(
            driver.CU_LAUNCH_PARAM_BUFFER_POINTER_AS_INT,
            ctypes.addressof(self._parameters),
            driver.CU_LAUNCH_PARAM_BUFFER_SIZE_AS_INT,
            ctypes.addressof(self._length),
            driver.CU_LAUNCH_PARAM_END_AS_INT,
        )
        self._extra = ctypes.addressof(self._options)
        self._node = node = driver.CUDA_KERNEL_NODE_PARAMS()
        node.gridDimY = node.gridDimZ = node.blockDimY = node.blockDimZ = 1
        node.blockDimX, node.extra = THREADS, self._extra

    def __enter__(self) -> "Driver":
        _checked(driver.cuCtxPushCurrent(self._context))
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        driver.cuCtxPopCurrent()
        # numba, the linker and the bindings each raise their own kinds, with no common base.
        if isinstance(error, Exception) and not isinstance(error, DeviceError):
            raise DeviceError.caused_by(error) from error

    def load(self, cubin: bytes, name: str) -> Any:
        module = self._own(driver.cuModuleLoadData(cubin), driver.cuModuleUnload)
        return _checked(driver.cuModuleGetFunction(module, name.encode()))

    def allocate(self, size: int) -> int:
        self.counts["allocations"] += 1
        return int(self._own(driver.cuMemAlloc(size), driver.cuMemFree))

    def pin(self, size: int) -> int:
        self.counts["allocations"] += 1
        flags = driver.CU_MEMHOSTALLOC_DEVICEMAP if self.shares_memory else 0
        return int(self._own(driver.cuMemHostAlloc(size, flags), driver.cuMemFreeHost))

    def map(self, pinned: int) -> int:
        return int(_checked(driver.cuMemHostGetDevicePointer(pinned, 0)))

    def release(self, handle: int) -> None:
        _checked(self._owned.pop(handle)(handle))

    def copy_up(self, pinned: int, address: int, size: int) -> None:
        _checked(driver.cuMemcpyHtoDAsync(address, pinned, size, self._stream))
        self.counts["copies"] += 1
        self.counts["bytes up"] += size

    def copy_down(self, pinned: int, address: int, size: int) -> None:
        _checked(driver.cuMemcpyDtoHAsync(pinned, address, size, self._stream))
        self.counts["copies"] += 1
        self.counts["bytes down"] += size

    def spoil(self, address: int, size: int) -> None:
        """Fill memory with NaN, or -1."""
        if size:
            _checked(driver.cuMemsetD8Async(address, 0xFF, size, self._stream))

    def launch(self, launches: list[Launch]) -> None:
        stream, extra = self._stream, self._extra
        for function, blocks, parameters in launches:
            self._parameters.raw, self._length.value = parameters, len(parameters)
            _checked(
                driver.cuLaunchKernel(function, blocks, 1, 1, THREADS, 1, 1, 0, stream, 0, extra)
            )
        self.counts["launches"] += len(launches)

    def wait(self) -> None:
        _checked(driver.cuEventRecord(self._event, self._stream))
        _checked(driver.cuEventSynchronize(self._event))
        self.counts["waits"] += 1

    def build_graph(self, launches: list[Launch]) -> tuple[Any, list[Any]]:
        """A graph that runs these one after another, and its nodes."""
        plan, nodes = self._own(driver.cuGraphCreate(0), driver.cuGraphDestroy), list[Any]()
        for each in launches:
            before, node = nodes[-1:], self._as_node(each)
            nodes.append(_checked(driver.cuGraphAddKernelNode(plan, before, len(before), node)))
        return self._own(driver.cuGraphInstantiate(plan, 0), driver.cuGraphExecDestroy), nodes

    def revise_graph(self, graph: Any, changes: Iterable[tuple[Any, Launch]]) -> None:
        for node, launch in changes:
            _checked(driver.cuGraphExecKernelNodeSetParams(graph, node, self._as_node(launch)))
            self.counts["revisions"] += 1

    def launch_graph(self, graph: Any) -> None:
        _checked(driver.cuGraphLaunch(graph, self._stream))
        self.counts["launches"] += 1

    def _as_node(self, launch: Launch) -> Any:
        self._node.func, self._node.gridDimX, self._parameters.raw = launch
        self._length.value = len(launch[2])
        return self._node

    def _own(self, answer: tuple[Any, ...], release: Callable[[int], Any]) -> Any:
        handle = _checked(answer)
        self._owned[int(handle)] = release
        return handle


def _release_all(gpu: Any, context: Any, owned: dict[int, Callable[[int], Any]]) -> None:
    """In silence: after a fault each of these fails too, and the fault has been reported."""
    driver.cuCtxPushCurrent(context)
    driver.cuCtxSynchronize()
    for handle, release in reversed(owned.items()):
        release(handle)
    driver.cuCtxPopCurrent()
    driver.cuDevicePrimaryCtxRelease(gpu)
