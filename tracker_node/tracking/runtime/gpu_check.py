"""Whether a GPU gives the CPU's results."""

import numpy as np

from tracker_node.kernels import Backend, DeviceError
from tracker_node.kernels.comparison import Comparison, RecordingBackend
from tracker_node.tracking.runtime.sample_clips import (
    AnySettings,
    essentials,
    run_plain_clip,
    run_sample_clips,
)

SAME_BOX = 4.0  # pixels; more than two seeds differ by
_passed: set[AnySettings] = set()


def check_against_cpu(gpu: Backend, settings: AnySettings) -> None:
    """Compare every kernel call of the sample clips, and then a whole tracker.

    Raises a `DeviceError` that names the first step whose results differ.
    """
    if essentials(settings) in _passed:
        return
    comparison = Comparison(gpu)
    run_sample_clips(RecordingBackend(comparison.add), settings)
    if fault := comparison.first_fault() or _tracker_fault(gpu, settings):
        raise DeviceError(f"{gpu.hardware} does not match the CPU: {fault}")
    _passed.add(essentials(settings))


def _tracker_fault(gpu: Backend, settings: AnySettings) -> str | None:
    """This also tries what single calls do not: resident arrays, deferred tables and graphs."""
    wanted = run_plain_clip(Backend(), settings)
    try:
        found = run_plain_clip(gpu, settings)
    except (ArithmeticError, IndexError, ValueError) as error:
        return f"the whole tracker fails on its results ({error})"
    if found.shape == wanted.shape and np.allclose(found, wanted, rtol=0, atol=SAME_BOX):
        return None
    return f"the whole tracker ends at {found.round().tolist()}, not {wanted.round().tolist()}"
