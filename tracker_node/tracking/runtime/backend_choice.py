"""Where a tracker's kernels run, and why."""

import copy
import logging

import numpy as np

from tracker_node.kernels import Array, Backend, DeviceError
from tracker_node.kernels.comparison import Call, RecordingBackend
from tracker_node.kernels.gpu import open_cuda
from tracker_node.tracking.declared import SettingsError
from tracker_node.tracking.runtime.sample_clips import AnySettings, essentials, run_sample_clips

_log = logging.getLogger("tracker_node")
_passed: set[AnySettings] = set()


class BackendChoice:
    """`name` is `cpu` or `cuda`, and `reason` says why. `failed` is whether a GPU was given up."""

    def __init__(self, settings: AnySettings) -> None:
        self.kernels, self.reason, self.failed = Backend(), "backend is set to cpu", False
        if settings.backend == "cpu":
            return
        try:
            gpu = open_cuda()
            check_against_cpu(gpu, settings)
            self.kernels, self.reason = gpu, f"{gpu.hardware} gives the CPU's results"
        except DeviceError as error:
            if settings.backend == "cuda":
                raise SettingsError(f"backend cannot be 'cuda': {error}") from error
            self.reason = str(error)
        _log.info("Running on %s: %s", self.name, self.reason)

    @property
    def name(self) -> str:
        return self.kernels.name

    def admit(self, settings: AnySettings) -> None:
        """Check the kernels of one more tracker that is to share this back end."""
        if self.name != "cpu":
            try:
                check_against_cpu(self.kernels, settings)
            except DeviceError as error:
                self.fall_back(error)

    def fall_back(self, error: DeviceError) -> None:
        self.kernels, self.reason, self.failed = Backend(), f"CUDA failed: {error}", True
        _log.warning("Running on cpu from now on. %s", self.reason)


def check_against_cpu(backend: Backend, settings: AnySettings) -> None:
    """Raises a `DeviceError` that names the first kernel whose results differ."""
    if essentials(settings) in _passed:
        return
    for call in telling_calls(settings):
        if difference := call.difference(backend):
            raise DeviceError(f"{backend.hardware} does not match the CPU: {difference}")
    _passed.add(essentials(settings))


def telling_calls(settings: AnySettings) -> list[Call]:
    """Of the sample clips' calls to each kernel, the one whose arrays are the most varied."""
    best: dict[tuple[str, ...], tuple[float, Call]] = {}

    def consider(call: Call) -> None:
        # As they are afterwards: what an output held before says nothing.
        arrays = [each for each in call.run(Backend())[1:] if isinstance(each, np.ndarray)]
        key = call.name, str(arrays[0].dtype)
        variety = sum(_variety(each.ravel()) for each in arrays)
        if key not in best or variety > best[key][0]:
            best[key] = variety, copy.deepcopy(call)

    run_sample_clips(RecordingBackend(consider), settings)
    return [call for _, call in best.values()]


def _variety(values: Array) -> float:
    """A full mask tells as little as an empty one."""
    return np.count_nonzero(values[1:] != values[:-1]) / max(values.size, 1)
