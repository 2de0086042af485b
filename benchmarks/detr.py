"""A real DETR as `detector_model`: python -m benchmarks.detr RESULTS MODEL.

It takes a second a frame, so its answers are stored beside the model.
"""

import hashlib
import itertools
import statistics
import sys
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.common import data_folder, save
from benchmarks.multi import SEEDS
from benchmarks.score.figures import finding
from benchmarks.score.footage import open_footage
from benchmarks.score.sets import SETS, Job
from tracker_node import detection
from tracker_node.detection.layouts import Found
from tracker_node.detection.model import Model
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.runs import collect, steps
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.media.inputs import open_clip
from tracker_node.tracking import MultiTracker

RATE = 2.0
STREETS = "ETH-Sunnyday", "TUD-Stadtmitte", "PETS09-S2L1"
FLIGHTS = {
    "multi/UAV123-person12": "person",
    "aerial/UAV123-person9": "person",
    "aerial/UAV123-group1_3": "person",
    "aerial/UAV123-bike1": "person,bicycle",
    "aerial/UAV123-car16_2": "car,truck",
    "aerial/UAV123-truck4_1": "car,truck,bus",
    "aerial/UAV123-wakeboard5": "person",
    "aerial/UAVDT-S0310": "car,truck,bus",
    "aerial/UAVDT-S1301": "car,truck,bus",
    "aerial/UAVDT-S1606": "car,truck,bus",
}
_FLIGHT_SECONDS = 15


class StoredAnswers:
    """Stands between a tracker and its model."""

    def __init__(self, model: Model, folder: Path) -> None:
        self._model, self._folder, self.names = model, folder, model.names
        self.given: list[Found] = []
        folder.mkdir(exist_ok=True)

    def detect(self, image: Array) -> Found:
        path = self._folder / f"{hashlib.sha256(image.tobytes()).hexdigest()[:24]}.npz"
        if not path.exists():
            np.savez(path, **self._model.detect(image)._asdict())
        self.given.append(Found(**np.load(path)))
        return self.given[-1]


def tracker_with(model: Path, classes: str, **settings: int) -> MultiTracker:
    tracker = MultiTracker.from_method(
        "auto", detector_model=str(model), detector_classes=classes, detector_rate=RATE, **settings
    )
    # Named after all that they depend on.
    code = b"".join(map(Path.read_bytes, sorted(Path(detection.__file__).parent.glob("*.py"))))
    stored = model.with_name(f"answers-{model.stat().st_mtime_ns}-{zlib.crc32(code)}")
    tracker.built_in.model = StoredAnswers(tracker.built_in.model, stored)
    return tracker


def street(name: str, model: Path) -> dict[str, float]:
    folder = data_folder() / "multi" / name
    clip, truth, hotas, people = open_clip(folder), read_truth(folder), [], {}
    frames = list(clip.frames())
    for seed in range(SEEDS):
        tracker = tracker_with(model, "person", seed=seed, detector_crops=0)
        detector, ran = tracker.built_in.model, []
        person = [number for number, label in detector.names.items() if label == "person"]
        for step in steps(tracker, frames):
            ran.append(step)
            if detector.given:
                found = detector.given.pop()
                found = found.only(np.isin(found.classes, person))
                rows = found.boxes[:, :2], box_math.sides(found.boxes), found.scores
                people[step.frame.number] = np.column_stack(rows)
        hotas.append(score(truth, collect(ran).boxes).hota)
    results = {"auto": statistics.fmean(hotas)}
    for peer in "ByteTrack", "BoT-SORT":
        results[peer] = score(truth, peers.run_on_answers(peer, frames, RATE, people).boxes).hota
    return results


def flight(folder: str, model: Path) -> dict[str, dict[str, float]]:
    least_iou, results = SETS["air"].least_iou, {}
    footage = open_footage(Job(folder, "find", least_iou))
    frames = list(itertools.takewhile(lambda f: f.stamp < _FLIGHT_SECONDS, footage.frames()))
    footage = replace(footage, truth=footage.truth.within(1, len(frames)), length=len(frames))
    for crops in 0, 1:
        run = collect(steps(tracker_with(model, FLIGHTS[folder], detector_crops=crops), frames))
        results[f"{crops} crops"] = finding(footage, run.boxes, least_iou)
    return results


if __name__ == "__main__":
    given = Path(sys.argv[2])
    streets = {name: street(name, given) for name in STREETS}
    save({"streets": streets, "flights": {name: flight(name, given) for name in FLIGHTS}})
