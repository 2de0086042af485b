"""Compiling kernels before the first real frame."""

import functools

from tracker_node.kernels import Backend, DeviceError
from tracker_node.kernels.gpu import open_cuda
from tracker_node.tracking.runtime.backend_choice import prefers_cpu
from tracker_node.tracking.runtime.gpu_check import check_against_cpu
from tracker_node.tracking.runtime.sample_clips import AnySettings, essentials, run_sample_clips
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.target_settings import TargetTrackerSettings, recipe_of

COMPILING = "Compiling kernels, which takes about a minute. Later starts load them from disk"


def warm_up(settings: AnySettings) -> None:
    """Checking a GPU runs the kernels of both back ends, so a fall back does not stall either."""
    if not _passes_on_gpu(settings):
        _warm_up_cpu(essentials(settings))
    if isinstance(settings, TargetTrackerSettings):
        warm_up_scout(settings)


def warm_up_scout(settings: TargetTrackerSettings) -> None:
    """It first runs when the target is lost, which is the worst moment for a stall."""
    if recipe_of(settings).likelihood == "correlation":
        _warm_up_cpu(essentials(MultiTrackerSettings()))


def _passes_on_gpu(settings: AnySettings) -> bool:
    """In silence, since the tracker will say why it does not."""
    if settings.backend == "cpu" or prefers_cpu(settings):
        return False
    try:
        check_against_cpu(open_cuda(), settings)
    except DeviceError:
        return False
    return True


@functools.cache
def _warm_up_cpu(settings: AnySettings) -> None:
    run_sample_clips(Backend(), settings)
