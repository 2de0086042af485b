"""`tracker-node doctor`."""

import itertools
import os
import platform
from importlib import metadata
from importlib.util import find_spec

import cv2
import numpy as np
import typer

from tracker_node.evaluation.following import follow
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.sources import DEMO_SOURCE, open_source, source_truth
from tracker_node.kernels import DeviceError
from tracker_node.kernels.cache import cache_root
from tracker_node.kernels.gpu import NoGpuError, fitting_extra, open_cuda
from tracker_node.media.clip import Frame
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.runtime.gpu_check import check_against_cpu
from tracker_node.tracking.settings import BackendName
from tracker_node.version import VERSION

_PACKAGES = "numpy", "numba", "numba-cuda", "scipy", "av", "rosbags"
_TARGET_SOURCE = "scene:turning_plain"
_FRAMES = 120


def doctor() -> None:
    """Show versions and the back end, check a GPU against the CPU, and time both.

    Exits 1 if there is a GPU and it fails.
    """
    _show("tracker-node", VERSION)
    _show("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}")
    for name in _PACKAGES:
        _show(name, _version(name))
    _show("OpenCV", cv2.__version__)
    _show("ROS 2", os.environ.get("ROS_DISTRO", "found") if find_spec("rclpy") else "not found")
    _show("Kernel cache", str(cache_root() or "no folder can be written; each start compiles"))
    names, failed = list[BackendName](["cpu"]), False
    try:
        _show("CUDA extra", f"{fitting_extra()} fits this machine")
        gpu = open_cuda()
        for settings in MultiTrackerSettings(), TargetTrackerSettings():
            check_against_cpu(gpu, settings)
        names.append("cuda")
        _show("Back end", f"cuda: {gpu.hardware} gives the CPU's results")
    except DeviceError as error:
        _show("Back end", f"cpu: {error}")
        failed = not isinstance(error, NoGpuError)
    _time(names)
    if failed:
        raise typer.Exit(1)


def _time(names: list[BackendName]) -> None:
    scene, target = _first_frames(DEMO_SOURCE), _first_frames(_TARGET_SOURCE)
    for name in names:
        finding = run(MultiTrackerSettings(backend=name), scene)
        holding = follow(TargetTrackerSettings(backend=name), target, source_truth(_TARGET_SOURCE))
        times = [1000 * np.median(each.seconds) for each in (finding, holding)]
        tracks = len(np.unique(finding.boxes[:, 1]))
        _show(
            f"Time on {name}",
            f"{times[0]:.1f} ms for {tracks} tracks at 640x480, {times[1]:.1f} ms to follow one",
        )


def _first_frames(source: str) -> list[Frame]:
    return list(itertools.islice(open_source(source).frames(), _FRAMES))


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


def _show(label: str, text: str) -> None:
    print(f"{label:14}{text}", flush=True)
