"""A real moving camera, and an outside detector's boxes."""

from benchmarks.common import data_folder, save
from benchmarks.multi import SEEDS
from benchmarks.peers import MOG2, run_bytetrack, run_peer
from tracker_node.evaluation.metrics import pair_frames, score
from tracker_node.evaluation.runs import Run, run
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.detection_files import read_detections
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings

SETTINGS = [MultiTrackerSettings(seed=seed) for seed in range(SEEDS)]


def finding(truth: Truth, done: Run) -> dict[str, float]:
    frames = len(done.seconds)
    found = sum(len(pair.matches(0.3)[0]) for pair in pair_frames(truth, done.boxes))
    phantoms, milliseconds = (len(done.boxes) - found) / frames, 1000 * done.seconds.mean()
    return {"found": 100 * found / len(truth.boxes), "phantoms": phantoms, "ms": milliseconds}


def aerial() -> dict[str, list[dict[str, float]]]:
    folder = data_folder() / "multi" / "UAV123-person12"
    clip, truth = open_clip(folder), read_truth(folder)
    frames = list(clip.frames())
    return {
        "auto": [finding(truth, run(each, frames)) for each in SETTINGS],
        MOG2: [finding(truth, run_peer(MOG2, frames, clip.rate)) for _ in SETTINGS],
    }


def detected(name: str) -> dict[str, list[dict[str, float | None]]]:
    folder = data_folder() / "multi" / name
    clip, truth, every = (
        open_clip(folder),
        read_truth(folder),
        read_detections(folder / "det/det.txt"),
    )
    frames, fifth = list(clip.frames()), {n: rows for n, rows in every.items() if n % 5 == 1}
    runs = {
        "auto, every frame": [run(each, frames, every) for each in SETTINGS],
        "auto, every fifth frame": [run(each, frames, fifth) for each in SETTINGS],
        "ByteTrack, every frame": [run_bytetrack(frames, clip.rate, every)],
    }
    return {
        k: [{"hota": score(truth, each.boxes).hota} for each in done] for k, done in runs.items()
    }


if __name__ == "__main__":
    names = "PETS09-S2L1", "TUD-Stadtmitte", "ETH-Sunnyday"
    save({"aerial": aerial(), "detected": {name: detected(name) for name in names}})
