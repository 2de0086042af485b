"""The sets of real sequences. A set's score is the mean of one figure over its sequences."""

from dataclasses import dataclass
from typing import Literal

from benchmarks.common import data_folder

_SEALED = "sealed"
# Find what moves, find it with a detector's boxes, or follow the truth's first box.
Task = Literal["find", "detect", "follow"]


@dataclass(frozen=True)
class SequenceSet:
    task: Task
    figure: str  # one of those in `figures.py`
    title: str
    folders: tuple[str, ...]  # under $TRACKER_DATA
    sealed: str = ""  # the folder of its sealed footage, if it has any
    least_iou: float = 0.5  # for a box to count as found
    lower_is_better: bool = False
    other_boxes_count: bool = True  # false where the truth has only one of the things that move


def _under(prefix: str, names: str) -> tuple[str, ...]:
    return tuple(prefix + name for name in names.split())


_CROWDS = _under("multi/", "PETS09-S2L1 TUD-Stadtmitte TUD-Campus")
_DETECTED = _under("multi/", "PETS09-S2L1 TUD-Stadtmitte ETH-Sunnyday")
_FIXED = (
    *_under("multi/CDnet-", "highway fall badminton office traffic"),
    *_under("multi/SBI-", "HighwayI CAVIAR1 CAVIAR2 CaVignal HumanBody2"),
    *_under("multi/", "PETS2001-light UCSD-birds"),
)
_SKY = _under("multi/Halmstad-", "IR_BIRD_027 IR_DRONE_143 V_DRONE_001 V_DRONE_106")
_GROUND = (
    *_under("multi/DAVIS-", "blackswan bmx-trees car-roundabout cows dog drift-chicane"),
    *_under("multi/DAVIS-", "goat horsejump-high kite-surf parkour"),
    *_under("multi/", "UCSD-skiing UCSD-chopper CDnet-zoomInZoomOut"),
)
_WALKER = "multi/UAV123-person12"
_AERIAL = (
    *_under("aerial/UAV123-", "person9 group1_3 bike1 car16_1 car16_2 truck4_1 wakeboard5"),
    *_under("aerial/UAVDT-", "S0310 S1301 S1606"),
    *_under("aerial/DTB70-", "Animal3 Gull2"),
    *("aerial/TLP-MotorcycleChase", "single/uav_wakeboard7"),
)
_LONE = _WALKER, *_under("aerial/UAV123-", "car16_1 car16_2")
_FOLLOWED = *_AERIAL, "aerial/VOT-TIR-birds"
_OTB = _under("single/", "Car4 CarScale Crossing Deer Girl Jogging-1 Woman uav_wakeboard7")

SETS = {
    "crowd": SequenceSet("find", "hota", "HOTA", _CROWDS, "crowd"),
    "still": SequenceSet("find", "f1", "box F1 at IoU 0.5", _FIXED, "still"),
    "sky": SequenceSet("find", "f1", "box F1 at IoU 0.02", _SKY, "sky", least_iou=0.02),
    "ground": SequenceSet("find", "f1", "box F1 at IoU 0.5", _GROUND, "ground"),
    "air": SequenceSet(
        "find",
        "recall",
        "% of the target's frames with a track at IoU 0.3",
        (_WALKER, *_AERIAL),
        "air",
        least_iou=0.3,
        other_boxes_count=False,
    ),
    "others": SequenceSet(
        "find",
        "others",
        "boxes a frame beside the one on the target",
        (_WALKER, *_AERIAL),
        "air",
        least_iou=0.3,
        lower_is_better=True,
        other_boxes_count=False,
    ),
    "lone": SequenceSet(
        "find",
        "others",
        "boxes a frame beside the one on the target",
        _LONE,
        least_iou=0.3,
        lower_is_better=True,
    ),
    "drives": SequenceSet(
        "find",
        "others",
        "boxes a frame where nothing moves",
        _under("drives/", "KITTI-avenue 7Scenes-redkitchen"),
        lower_is_better=True,
        other_boxes_count=False,
    ),
    "detector": SequenceSet("detect", "hota", "HOTA", _DETECTED),
    "follow": SequenceSet("follow", "auc", "success AUC", _FOLLOWED, "air"),
    "astray": SequenceSet(
        "follow",
        "astray",
        "% of frames TRACKED at IoU under 0.05",
        _FOLLOWED,
        "air",
        lower_is_better=True,
    ),
    "otb": SequenceSet("follow", "auc", "success AUC", _OTB),
}


@dataclass(frozen=True)
class Job:
    """One pass over a sequence. Sets that differ only in their figure share it."""

    folder: str
    task: Task
    least_iou: float

    @property
    def key(self) -> str:
        return f"{self.task} {self.folder}"

    @property
    def name(self) -> str:
        return self.folder.partition("/")[2]

    @property
    def is_sealed(self) -> bool:
        return self.folder.startswith(f"{_SEALED}/")


def jobs_of(each: SequenceSet) -> list[Job]:
    return [Job(folder, each.task, each.least_iou) for folder in each.folders]


def sealed_jobs_of(each: SequenceSet) -> list[Job]:
    data = data_folder()
    folders = sorted((data / _SEALED / each.sealed).glob("*/")) if each.sealed else []
    return [Job(str(f.relative_to(data)), each.task, each.least_iou) for f in folders if f.is_dir()]
