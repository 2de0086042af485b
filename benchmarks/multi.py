"""Accuracy and time of every MultiTracker method and its peers, on the same decoded frames."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from benchmarks.alternating import PETS
from benchmarks.common import data_folder, save
from benchmarks.peers import KNN, MOG2, run_peer
from tracker_node.evaluation.alterations import ALTERATIONS
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.scenes import SCENES
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.multi.methods import METHODS

SEEDS = 3
FIXED_CAMERAS = PETS, "CDnet-highway", "TUD-Stadtmitte"
Results = dict[str, list[dict[str, Any]]]


def compete(
    trackers: Iterable[str], frames: list[Frame], rate: float, truth: Truth, seeds: int = SEEDS
) -> Results:
    results: Results = {name: [] for name in trackers}
    # Seeds go round outside, so that a slow spell of the machine falls on all trackers alike.
    for seed in range(seeds):
        for name, rows in results.items():
            if name in METHODS:
                done = run(MultiTrackerSettings(method=name, seed=seed), frames)
            else:
                done = run_peer(name, frames, rate)
            row = asdict(score(truth, done.boxes, len(frames)))
            rows.append(row | {"ms": 1000 * float(np.mean(done.seconds))})
    return results


def main() -> None:
    real, altered, generated = {}, {}, {}
    for name in FIXED_CAMERAS:
        print(name, flush=True)
        folder = data_folder() / "multi" / name
        clip, truth = open_clip(folder), read_truth(folder)
        frames = list(clip.frames())
        real[name] = compete([*METHODS, MOG2, KNN], frames, clip.rate, truth)
        for title, alter in ALTERATIONS.items() if name == PETS else ():
            changed, changed_truth = alter(frames, truth)
            altered[title] = compete(["auto", MOG2], list(changed), clip.rate, changed_truth)
    for name, stage in SCENES.items():
        frames = list(stage.clip(name, 0).frames())
        generated[name] = compete([*METHODS, MOG2], frames, stage.rate, stage.truth(0), seeds=1)
    save({"real": real, "altered": altered, "generated": generated})


if __name__ == "__main__":
    main()
