"""Where a tracker's kernels run, and why."""

import logging

from tracker_node.kernels import Backend, DeviceError
from tracker_node.kernels.gpu import NoGpuError, open_cuda
from tracker_node.tracking.declared import SettingsError
from tracker_node.tracking.runtime.gpu_check import check_against_cpu
from tracker_node.tracking.runtime.gpu_race import race
from tracker_node.tracking.runtime.sample_clips import AnySettings, is_sequential

_log = logging.getLogger("tracker_node")


class BackendChoice:
    """`name` is `cpu` or `cuda`, and `reason` says why. `failed` is whether a GPU was given up.

    With `auto`, the name can still change when a frame's size is first seen.
    """

    def __init__(self, settings: AnySettings) -> None:
        self._cpu = Backend()
        self._gpu: Backend | None = None
        self.kernels, self.reason, self.failed = self._cpu, "backend is set to cpu", False
        self._is_free, self._shape = settings.backend == "auto", tuple[int, ...]()
        if settings.backend == "cpu":
            return
        if prefers_cpu(settings):
            self._take(self._cpu, "this sampler waits for each likelihood in turn")
            return
        try:
            gpu = open_cuda()
            check_against_cpu(gpu, settings)
        except DeviceError as error:
            if settings.backend == "cuda":
                raise SettingsError(f"backend cannot be 'cuda': {error}") from error
            if isinstance(error, NoGpuError):
                self._take(self._cpu, str(error))
            else:
                self.fall_back(error)
        else:
            self._gpu = gpu
            self._take(gpu, f"{gpu.hardware} gives the CPU's results")

    @property
    def name(self) -> str:
        return self.kernels.name

    def admit(self, settings: AnySettings) -> None:
        """Check the kernels of one more tracker that is to share this back end."""
        if self._gpu:
            try:
                check_against_cpu(self._gpu, settings)
            except DeviceError as error:
                self.fall_back(error)

    def fit(self, settings: AnySettings, shape: tuple[int, ...]) -> None:
        """Choose for frames of a shape. The first tracker to see it chooses for all that share."""
        if not (self._gpu and self._is_free) or shape == self._shape:
            return
        try:
            self._shape, result = shape, race(self._gpu, settings, shape)
        except DeviceError as error:
            self.fall_back(error)
        else:
            reason = f"at {shape[1]}x{shape[0]}, {self._gpu.hardware} takes {result}"
            self._take(self._gpu if result.favours_gpu else self._cpu, reason)

    def fall_back(self, error: DeviceError) -> None:
        if not self.failed:
            self.kernels, self._gpu = self._cpu, None
            self.reason, self.failed = f"CUDA failed: {error}", True
            _log.warning("Running on cpu from now on. %s", self.reason)

    def _take(self, kernels: Backend, reason: str) -> None:
        self.kernels, self.reason = kernels, reason
        _log.info("Running on %s: %s", self.name, reason)


def prefers_cpu(settings: AnySettings) -> bool:
    """Whether `auto` leaves a GPU alone, because the method is sequential by nature."""
    return settings.backend == "auto" and is_sequential(settings)
