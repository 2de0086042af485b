"""`auto`'s time against its peer and against the memory's floor, and how the time grows."""

import time
from dataclasses import replace
from typing import Any

import cv2
import numpy as np

from benchmarks.common import data_folder, save
from benchmarks.multi import PETS, SEEDS
from benchmarks.peers import MOG2, run_peer
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings

FULL_HD = 1920, 1080


def grey_seconds(frames: list[Frame]) -> float:
    start = time.perf_counter()
    for frame in frames:
        cv2.cvtColor(frame.image, cv2.COLOR_BGR2GRAY)
    return (time.perf_counter() - start) / len(frames)


def race(name: str, size: tuple[int, int] | None = None) -> list[dict[str, Any]]:
    folder = data_folder() / "multi" / name
    clip, truth = open_clip(folder), read_truth(folder)
    frames = list(clip.frames())
    stretch = np.ones(2) if size is None else np.divide(size, frames[0].image.shape[1::-1])
    if size:
        frames = [replace(each, image=cv2.resize(each.image, size)) for each in frames]
    rows = []
    for seed in range(SEEDS):
        ours = run(MultiTrackerSettings(seed=seed, backend="cpu"), frames)
        peer = run_peer(MOG2, frames, clip.rate)
        median, slow = np.percentile(ours.seconds, (50, 99))
        rows.append(
            {
                "ours": 1000 * ours.seconds.mean(),
                "peer": 1000 * peer.seconds.mean(),
                "grey": 1000 * grey_seconds(frames),
                "tail": slow / median,
                "hota": score(truth, ours.boxes / (1, 1, *stretch, *stretch)).hota,
            }
        )
    return rows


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
    races = {
        PETS: race(PETS),
        f"{PETS} at 1920x1080": race(PETS, FULL_HD),
        "UAV123-person12": race("UAV123-person12"),
    }
    growths = {
        "640x480, 10 objects, 256 particles": growth(),
        "Ten times the pixels": growth(pixels=10),
        "Ten times the objects": growth(objects=100),
        "Ten times the particles": growth(particles=2560),
        "Frames full of noise: the slowest": noise(),
    }
    save({"races": races, "growth": growths})


if __name__ == "__main__":
    main()
