"""An outside detector's boxes, on every frame, on every fifth, and on none."""

from benchmarks.common import data_folder, save
from benchmarks.multi import SEEDS
from benchmarks.multi_tables import UNAIDED
from benchmarks.peers import run_bytetrack
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.detection_files import read_detections
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTrackerSettings

SETTINGS = [MultiTrackerSettings(seed=seed) for seed in range(SEEDS)]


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
        UNAIDED: [run(each, frames) for each in SETTINGS],
        "ByteTrack, every frame": [run_bytetrack(frames, clip.rate, every)],
    }
    return {
        k: [{"hota": score(truth, each.boxes).hota} for each in done] for k, done in runs.items()
    }


if __name__ == "__main__":
    names = "PETS09-S2L1", "TUD-Stadtmitte", "ETH-Sunnyday"
    save({name: detected(name) for name in names})
