"""`auto`'s time against its peer's, and how the time grows."""

import functools
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.alternating import CASES, PETS, Times, alternate, frames_of
from benchmarks.common import data_folder, save
from benchmarks.multi import SEEDS
from benchmarks.peers import MOG2, peer_steps, run_peer
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import collect, run, steps
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels import Array, use_threads
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip
from tracker_node.media.video_writer import VideoWriter
from tracker_node.tracking import MultiTracker, MultiTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up

_PACED = 150  # frames


def race(case: str, frames: list[Frame]) -> dict[str, Any]:
    """Milliseconds a frame."""
    folder = data_folder() / "multi" / CASES[case][0]
    clip, truth = open_clip(folder), read_truth(folder)
    stretch = np.divide(frames[0].image.shape[1::-1], next(clip.frames()).image.shape[1::-1])
    warm_up(settings := MultiTrackerSettings(backend="cpu"))

    def rivals() -> list[Iterator[Any]]:
        return [steps(MultiTracker(settings), frames), peer_steps(MOG2, frames, clip.rate)]

    with _busy_cores():
        (default,) = _paced(rivals()[:1], clip.rate)
        use_threads(1)
        (single,) = _paced(rivals()[:1], clip.rate)
    paced, times = _paced(rivals(), clip.rate), (Times(), Times())
    ours = collect(alternate(list(zip(times, rivals(), strict=True)), len(frames))[0])
    use_threads(-1)
    return {
        "paced": paced[..., 1].mean(axis=1).tolist(),
        "back to back": [each.medians()["cpu"] for each in times],
        "tails": [np.percentile(e[:, 0], 99) / np.median(e[:, 0]) for e in (paced[0], default)],
        "busy": [default[:, 0].mean(), single[:, 0].mean()],
        "hota": score(truth, ours.boxes / (1, 1, *stretch, *stretch)).hota,
    }


def _paced(rivals: list[Iterator[Any]], rate: float) -> Array:
    """(rivals, frames, 2): on the wall and of CPU time. Each gets a frame when that is due, and
    so finds the caches cold. The first frame, which sets it up, is left out."""
    spent, start = np.zeros((len(rivals), _PACED, 2)), time.perf_counter()
    for frame, (index, rival) in itertools.product(range(_PACED), enumerate(rivals)):
        time.sleep(max(start + (frame + index / len(rivals)) / rate - time.perf_counter(), 0))
        before = time.perf_counter(), time.process_time()
        next(rival)
        spent[index, frame] = np.subtract((time.perf_counter(), time.process_time()), before)
    return 1000 * spent[:, 1:]


@contextmanager
def _busy_cores() -> Iterator[None]:
    with ExitStack() as stack:
        for _ in os.sched_getaffinity(0):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: 0"]))
            stack.callback(process.kill)
        yield


def whole_command(frames: list[Frame]) -> dict[str, Any]:
    """Seconds for an H.264 video: the median of `SEEDS` rounds."""
    with tempfile.TemporaryDirectory() as folder:
        video = Path(folder, "video.mp4")
        with closing(VideoWriter(video, 1 / frames[1].stamp)) as writer:
            for frame in frames:
                writer.write(frame.image, frame.stamp)
        clip, program = open_clip(video), Path(sys.executable).with_name("tracker-node")
        command = [program, "track", video, "--out", Path(folder, "tracks.txt")]
        call = functools.partial(subprocess.run, check=True, capture_output=True)
        works = {
            "`tracker-node track`": lambda: call(command),
            "The same for one frame": lambda: call([*command, "--end", "0.001"]),
            "Decoding alone": lambda: sum(1 for _ in clip.frames()),
            f"{MOG2} with decoding, once started": lambda: run_peer(MOG2, clip.frames(), clip.rate),
        }
        rounds = [[_seconds(work) for work in works.values()] for _ in range(SEEDS)]
    return dict(zip(works, np.median(rounds, axis=0).tolist(), strict=True))


def _seconds(work: Callable[[], Any]) -> tuple[float, float]:
    """On the wall, and of CPU time with children's."""
    before = os.times()
    work()
    spent = np.subtract(os.times(), before)
    return spent[4], spent[:4].sum()


def crowd(objects: int, zoom: float) -> Stage:
    """Small objects that walk in from both sides, five to a lane, and turn back."""
    actors = []
    for index in range(objects):
        lane, place = divmod(index, 5)
        y, side = zoom * (16 + 23.5 * lane), round(13 * zoom)
        xs = zoom * (np.array([-20, 600, 520, 600, 520]) - 110 * place)
        xs = 640 * zoom - xs if lane % 2 else xs
        colour = (40, 40, 40 + 37 * index % 200)
        path = [(time, x, y) for time, x in zip((0, 6, 7, 8, 9), xs, strict=True)]
        actors.append(Actor((side, side), colour, path))
    return Stage(actors, seconds=9, size=(round(640 * zoom), round(480 * zoom)), rate=30)


def growth(objects: int = 10, pixels: int = 1, particles: int = 256) -> dict[str, float]:
    """The median time once all objects are in view. No frame is shrunk."""
    frames = list(crowd(objects, pixels**0.5).clip("crowd", 0).frames())
    settings = MultiTrackerSettings(particles=particles, working_size=8192, backend="cpu")
    runs = [run(settings, frames) for _ in range(SEEDS)]
    milliseconds = 1000 * float(np.median([each.seconds[-90:] for each in runs]))
    return {"ms": milliseconds, "tracks": (runs[0].boxes[:, 0] > len(frames) - 90).sum() / 90}


def noise() -> dict[str, float]:
    """After a clean start, all pixels are random for 3 s, and then 5 % of them."""
    random, frames = np.random.default_rng(0), list(crowd(10, 1).clip("crowd", 0).frames())
    for index, frame in enumerate(frames[90:]):
        struck = random.random(frame.image.shape[:2]) < (1.0 if index < 90 else 0.05)
        frame.image[struck] = random.integers(0, 256, (struck.sum(), 3), np.uint8)
    done = run(MultiTrackerSettings(backend="cpu"), frames)
    return {"ms": 1000 * done.seconds[90:].max(), "tracks": (done.boxes[:, 0] > 90).sum() / 180}


def main() -> None:
    # All are kept to the end: a virtual machine stalls while its host takes back freed gigabytes.
    footage = {case: frames_of(case) for case in CASES}
    races = {case: race(case, frames) for case, frames in footage.items()}
    command = whole_command(footage[f"{PETS} at 1920x1080"])
    growths = {
        "640x480, 10 objects, 256 particles": growth(),
        "Ten times the pixels": growth(pixels=10),
        "Ten times the objects": growth(objects=100),
        "Ten times the particles": growth(particles=2560),
        "Frames full of noise: the slowest": noise(),
    }
    save({"races": races, "command": command, "growth": growths})


if __name__ == "__main__":
    main()
