"""Accuracy and time of every MultiTracker method and its peers, on the same decoded frames."""

from dataclasses import asdict
from typing import Any

import numpy as np

from benchmarks.common import data_folder, save
from benchmarks.peers import MOG2, run_peer
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.methods import METHODS

SEEDS = 3


def measure(name: str) -> dict[str, list[dict[str, Any]]]:
    folder = data_folder() / "multi" / name
    clip, truth = open_clip(folder), read_truth(folder)
    frames = list(clip.frames())
    results: dict[str, list[dict[str, Any]]] = {}
    # Seeds go round outside, so that a slow spell of the machine falls on all trackers alike.
    for seed in range(SEEDS):
        runs = {m: run(MultiTrackerSettings(method=m, seed=seed), frames) for m in METHODS}
        runs[MOG2] = run_peer(MOG2, frames, clip.rate)
        for tracker, result in runs.items():
            row = asdict(score(truth, result.boxes, len(frames)))
            row["ms"] = 1000 * float(np.mean(result.seconds))
            results.setdefault(tracker, []).append(row)
            print(name, tracker, row, flush=True)
    return results


if __name__ == "__main__":
    save({"PETS09-S2L1": measure("PETS09-S2L1")})
