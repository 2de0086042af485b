"""What depth and poses give a ground robot: on the real drives, and in a generated hall."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.stats import chi2

from benchmarks import hall
from benchmarks.common import save
from benchmarks.drives import WALKS, drive
from benchmarks.rgbd import as_frame, found_share, surveyed
from tracker_node.kernels import Array

SEEDS = 3
_SETTLING = 1.0  # seconds
Estimate = tuple[hall.Shot, Array, Array, Array]  # and its position, velocity and covariance


def on_a_drive(name: str, walk: str, seeds: int, **options: Any) -> list[float]:
    """The share of the walker's frames with a track, and the other boxes a frame."""
    frames, boxes = zip(*drive(name, walk), strict=True)
    runs = ([tracks for tracks, _ in surveyed(frames, seed, **options)] for seed in range(seeds))
    return np.mean([found_share(boxes, each) for each in runs], axis=0).tolist()


def judged(estimates: Iterable[Estimate]) -> Array:
    """For each: whether its place is right, its speed or NaN, and whether the truth is within the
    95 % regions of its position and of its velocity."""
    rows, first, region = [], None, chi2.ppf(0.95, 3)
    for shot, position, velocity, covariance in estimates:
        first = shot.seconds if first is None else first
        errors = position - shot.position, velocity - shot.velocity
        is_placed = np.linalg.norm(errors[0][:2]) < max(0.05 * shot.range, 0.15)
        is_paced = abs(np.linalg.norm(velocity) / np.linalg.norm(shot.velocity) - 1) < 0.1
        blocks = covariance[:3, :3], covariance[3:, 3:]
        within = [e @ np.linalg.solve(b, e) < region for e, b in zip(errors, blocks, strict=True)]
        rows.append((is_placed, is_paced if shot.seconds - first > _SETTLING else np.nan, *within))
    return np.reshape(rows, (-1, 4))


def on_an_outing(name: str) -> list[float]:
    """As `on_a_drive`, and then the means of `judged` for the person."""
    shares, rows = [], []
    for seed in range(SEEDS):
        shots = list(hall.OUTINGS[name].shots(seed))
        frames = (
            as_frame(number, each.seconds, each.image, hall.CAMERA.matrix, each.metres, each.body)
            for number, each in enumerate(shots, 1)
        )
        history, surveys = zip(*surveyed(frames, seed), strict=True)
        shares.append(found_share([each.box for each in shots], history))
        estimates = []
        for shot, survey in zip(shots, surveys, strict=True):
            if shot.box is not None and (seen := [e for e in survey.objects if not e.is_predicted]):
                found = min(seen, key=lambda each: np.linalg.norm(each.position - shot.position))
                estimates.append((shot, found.position, found.velocity, found.covariance))
        rows += judged(estimates).tolist()
    return [*np.mean(shares, axis=0), *(np.nanmean(rows, axis=0) if rows else ())]


if __name__ == "__main__":
    drives = {
        f"{name}, {f'a walker {walk}' if walk else 'as it is'}": [
            on_a_drive(name, walk, SEEDS, range_source=source) for source in ("depth", "ground")
        ]
        for name, walks in WALKS.items()
        for walk in ("", *walks)
    }
    save({"drives": drives, "outings": {name: on_an_outing(name) for name in hall.OUTINGS}})
