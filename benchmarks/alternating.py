"""Timing rivals in alternating blocks of frames, so that a slow spell falls on all alike."""

import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import cv2
import numpy as np

from benchmarks.common import data_folder
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip

PETS, FULL_HD = "PETS09-S2L1", (1920, 1080)
CASES = {
    PETS: (PETS, None),
    f"{PETS} at 1920x1080": (PETS, FULL_HD),
    "UAV123-person12": ("UAV123-person12", None),
}
BLOCK = 50  # frames
_REST = 0.02  # seconds, in which the threads of the one before stop spinning


@dataclass
class Times:
    """The mean milliseconds a frame, for each block."""

    wall: list[float] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)

    def take_block(self, steps: Iterator[Any]) -> list[Any]:
        time.sleep(_REST)
        wall, cpu = time.perf_counter(), time.process_time()
        done = list(itertools.islice(steps, BLOCK))
        self.wall.append(1000 * (time.perf_counter() - wall) / len(done))
        self.cpu.append(1000 * (time.process_time() - cpu) / len(done))
        return done

    def medians(self) -> dict[str, float]:
        return {"wall": float(np.median(self.wall)), "cpu": float(np.median(self.cpu))}


def alternate(rivals: list[tuple[Times, Iterator[Any]]], frames: int) -> list[list[Any]]:
    """Each rival's iterator does one frame's work a step. Returns what each has given."""
    given: list[list[Any]] = [[] for _ in rivals]
    for _ in range(0, frames, BLOCK):
        for (times, steps), own in zip(rivals, given, strict=True):
            own += times.take_block(steps)
    return given


def frames_of(case: str, count: int | None = None) -> list[Frame]:
    name, size = CASES[case]
    frames = itertools.islice(open_clip(data_folder() / "multi" / name).frames(), count)
    return [replace(f, image=cv2.resize(f.image, size)) if size else f for f in frames]
