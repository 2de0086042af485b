"""The parts of the trial that run the product: `python -m benchmarks.gpu_trial.parts NAME`."""

import itertools
import platform
import sys
import time
import traceback
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from importlib import metadata
from pathlib import Path

import cv2
import numpy as np

from benchmarks.gpu_trial.footage import PAL, read_video, walkers, without_identities
from tracker_node.evaluation.alterations import flying_camera
from tracker_node.evaluation.following import follow, follow_truth, score_following
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import Step, run, steps
from tracker_node.evaluation.scenes import SCENES
from tracker_node.evaluation.target_scenes import TARGET_SCENES
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels.gpu import driver_version, open_cuda
from tracker_node.media.clip import Frame
from tracker_node.tracking import (
    MultiTracker,
    MultiTrackerSettings,
    TargetTracker,
    TargetTrackerSettings,
)
from tracker_node.tracking.runtime.gpu_check import check_against_cpu
from tracker_node.tracking.runtime.sample_clips import run_plain_clip, run_sample_clips
from tracker_node.version import VERSION

sys.path.insert(0, str(Path(__file__).parents[2] / "test" / "cuda"))
import stand_in
from devices import EVERY_METHOD

BACK_ENDS = "cpu", "cuda"
IS_REAL = stand_in.has_gpu()
# The stand-in is hundreds of times slower than a GPU.
_SEEDS, _SCORED_FRAMES, _TIMED_FRAMES = (3, 300, 90) if IS_REAL else (1, 40, 8)
_SAME_SCORE = 8.0  # points; more than the means of the seeds differ by
_PACKAGES = "numpy", "numba", "numba-cuda", "cuda-bindings", "scipy", "pydantic", "PyWavelets"


def machine() -> bool:
    installed = {each.name.lower(): each.version for each in metadata.distributions()}
    print(f"tracker_node {VERSION}, Python {platform.python_version()}, {platform.platform()}")
    print(", ".join(f"{name} {installed.get(name.lower(), 'missing')}" for name in _PACKAGES))
    print(f"OpenCV {cv2.__version__}, {cv2.getNumberOfCPUs()} cores")
    print("{}, with a driver for CUDA {}.{}".format(open_cuda().hardware, *driver_version()))
    return True


def check() -> bool:
    def passes(settings: MultiTrackerSettings | TargetTrackerSettings) -> bool:
        check_against_cpu(open_cuda(), settings)
        print("gives the CPU's results")
        return True

    kinds = {MultiTrackerSettings: "finding", TargetTrackerSettings: "following"}
    return _each((f"{kinds[type(s)]} with {s.method}", partial(passes, s)) for s in EVERY_METHOD)


def every_kernel() -> bool:
    """The work that compute-sanitizer watches."""
    for settings in EVERY_METHOD:
        gpu = open_cuda()
        run_sample_clips(gpu, settings)
        run_plain_clip(gpu, settings)
        gpu.device.wait()
    return True


def scores(*folders: str) -> bool:
    def scene(stage, alter=lambda *both: both):
        return alter(list(stage.clip("", 0).frames()), stage.truth(0))

    def recording(folder):
        return read_video(folder), read_truth(folder)

    clips = {Path(each).name: partial(recording, Path(each)) for each in folders} or {
        "scene:crossing": partial(scene, SCENES["crossing"]),
        "the same from a moving camera": partial(scene, SCENES["crossing"], flying_camera),
        "scene:turning_plain": partial(scene, TARGET_SCENES["turning_plain"]),
    }
    print(f"The mean of {_SEEDS} seeds, on at most {_SCORED_FRAMES} scored frames.")
    return _each((name, lambda load=load: _compare(*load())) for name, load in clips.items())


def _compare(frames: Iterable[Frame], truth: Truth) -> bool:
    clip = list(itertools.islice(frames, truth.first_frame - 1 + _SCORED_FRAMES))
    truth = truth.within(1, len(clip))

    def figure(backend: str, seed: int) -> float:
        if truth.single:
            done = follow(TargetTrackerSettings(backend=backend, seed=seed), clip, truth)
            return score_following(truth, done.boxes).auc
        done = run(MultiTrackerSettings(backend=backend, seed=seed), clip)
        return score(without_identities(truth), done.boxes, len(clip)).box_f1

    cpu, cuda = (np.mean([figure(name, seed) for seed in range(_SEEDS)]) for name in BACK_ENDS)
    print(f"{'AUC' if truth.single else 'box F1'} {cpu:.1f} on the CPU, {cuda:.1f} on CUDA")
    return bool(cuda > cpu - _SAME_SCORE)


def times() -> bool:
    few, many = walkers(9, _TIMED_FRAMES), walkers(100, _TIMED_FRAMES)
    still = list(few.clip("", 0).frames())
    first = Truth(few.truth(0).boxes[:1], single=True)

    def finding(frames: list[Frame], size: tuple[int, int] = PAL) -> bool:
        sized = [replace(each, image=cv2.resize(each.image, size)) for each in frames]
        return _time(lambda name: steps(MultiTracker.from_method("auto", backend=name), sized))

    def following(name: str) -> Iterable[Step]:
        return follow_truth(TargetTracker.from_method("auto", backend=name), still, first)

    print(f"Milliseconds a frame over the last {_TIMED_FRAMES * 2 // 3} frames: the median, and")
    print("in brackets the mean CPU time of the whole process.")
    cases = {
        "576p": partial(finding, still),
        "1080p": partial(finding, still, (1920, 1080)),
        "4K": partial(finding, still, (3840, 2160)),
        "a moving camera": lambda: finding(list(flying_camera(still, few.truth(0))[0])),
        "a hundred objects": lambda: finding(list(many.clip("", 0).frames())),
        "following": partial(_time, following),
    }
    return _each(cases.items())


def _time(steps_on: Callable[[str], Iterable[Step]]) -> bool:
    words = []
    for name in BACK_ENDS:
        played = iter(steps_on(name))
        list(itertools.islice(played, _TIMED_FRAMES // 3))  # which compile, and find the objects
        start, done = time.process_time(), list(played)
        cpu_time = 1000 * (time.process_time() - start) / len(done)
        median = 1000 * np.median([each.seconds for each in done])
        words.append(f"{name} {median:7.2f} ({cpu_time:7.2f}) for {len(done[-1].tracks):3} tracks")
    print(*words, sep="    ")
    return True


def _each(cases: Iterable[tuple[str, Callable[[], bool]]]) -> bool:
    """Goes on past a failure."""
    passed = True
    for name, case in cases:
        print(f"{name:32}", end="")
        try:
            passed &= case()
        except Exception:
            passed = False
            print("FAILED", traceback.format_exc(limit=-3), sep="\n")
    return passed


def main(part: str, *arguments: str) -> None:
    if not IS_REAL:
        print("NO GPU WAS FOUND. This is the stand-in driver, whose times mean nothing.")
        stand_in.load_driver()
        stand_in.add_kernels(stand_in.all_kernels().values())
    parts = {each.__name__: each for each in (machine, check, every_kernel, scores, times)}
    sys.exit(not parts[part](*arguments))


if __name__ == "__main__":
    main(*sys.argv[1:])
