"""The experiments behind the four single-target papers' claims. Nothing here is timed."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from typing import Any

import cv2
import numpy as np

from benchmarks.claim_tables import FUENMAYOR, LAO, WILLIAMS
from benchmarks.common import save
from benchmarks.following import sequences
from tracker_node.evaluation.following import follow_steps, frame_errors, score_following
from tracker_node.evaluation.runs import collect
from tracker_node.evaluation.target_scenes import TARGET_SCENES
from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import Frame
from tracker_node.tracking import TargetTracker, TargetTrackerSettings

SEEDS = 10
_ENDING = 5  # the last frames, in none of which a lost box touches the target
GENERATED: dict[str, dict[str, dict[str, Any]]] = {
    "turning_clutter": {
        f"{method}, {update}": FUENMAYOR | {"method": method, "update": update}
        for update in ("none", "library")
        for method in ("sir", "vsir")
    },
    "abrupt": {
        "SPG, 30": LAO | {"particles": 30},
        "generic, 30": LAO | {"particles": 30, "sampler": "sir"},
        "generic, 120": LAO | {"particles": 120, "sampler": "sir"},
    },
}
REAL: dict[str, dict[str, Any]] = {
    "SIR": WILLIAMS | {"sampler": "sir", "frames": 1},
    **{f"auxiliary, {count}": WILLIAMS | {"frames": count} for count in (1, 2, 3)},
    "best_score": WILLIAMS | {"update": "best_score"},
    "selective_bat": {"method": "selective_bat"},
    "color_sir": {"method": "color_sir"},
}


def trial(settings: dict[str, Any], seed: int, frames: list[Frame], truth: Truth) -> dict[str, Any]:
    tracker = TargetTracker(TargetTrackerSettings(**settings, seed=seed))
    steps = list(follow_steps(tracker, frames, truth.boxes[0, 2:]))
    boxes = collect(steps).boxes
    scores, (overlaps, errors) = score_following(truth, boxes), frame_errors(truth, boxes)
    # As Williams does, count effective particles only while the target is held.
    held = steps[1 : max(scores.track_length, 2)]
    effective = np.median([step.tracks[0].effective_particles for step in held])
    return asdict(scores) | {
        "effective": float(effective),
        "error_median": float(np.median(errors)),
        "lost": not overlaps[-_ENDING:].any(),
    }


def one_seed(seed: int) -> dict[str, dict[str, dict[str, Any]]]:
    cv2.setNumThreads(1)
    results = {
        name: {key: trial(settings, seed, frames, truth) for key, settings in REAL.items()}
        for name, frames, truth in sequences()
    }
    for name, choices in GENERATED.items():
        stage = TARGET_SCENES[name]
        frames, truth = list(stage.clip(name, seed).frames()), stage.truth(seed)
        results[name] = {key: trial(each, seed, frames, truth) for key, each in choices.items()}
    return results


def main() -> None:
    with ProcessPoolExecutor() as pool:
        seeds = list(pool.map(one_seed, range(SEEDS)))
    save({name: {k: [s[name][k] for s in seeds] for k in rows} for name, rows in seeds[0].items()})


if __name__ == "__main__":
    main()
