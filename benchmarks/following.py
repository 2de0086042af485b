"""Accuracy and time of every TargetTracker method and its peers."""

from collections.abc import Iterator
from dataclasses import asdict

from benchmarks.common import data_folder, save
from benchmarks.peers import run_opencv
from tracker_node.evaluation.following import follow, score_following
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import TargetTrackerSettings
from tracker_node.tracking.target.methods import TARGET_METHODS

SEEDS = 3


def sequences() -> Iterator[tuple[str, list[Frame], Truth]]:
    for folder in sorted((data_folder() / "single").iterdir()):
        print(folder.name, flush=True)
        yield folder.name, list(open_clip(folder).frames()), read_truth(folder)


def main() -> None:
    results = {}
    for name, frames, truth in sequences():
        runs = {
            method: [
                follow(TargetTrackerSettings(method=method, seed=seed), frames, truth)
                for seed in range(SEEDS)
            ]
            for method in TARGET_METHODS
        }
        runs |= {
            peer: [run_opencv(peer, frames, truth.boxes[0, 2:].tolist())]
            for peer in ("CSRT", "KCF")
        }
        results[name] = {
            tracker: [
                asdict(score_following(truth, each.boxes, each.tracked))
                | {"ms": 1000 * each.seconds.mean()}
                for each in done
            ]
            for tracker, done in runs.items()
        }
    save(results)


if __name__ == "__main__":
    main()
