"""What a user would run instead: OpenCV's subtractors into ByteTrack, and its trackers."""

import time
from collections.abc import Callable, Iterable, Iterator

import cv2
import numpy as np
import supervision as sv
from trackers import BoTSORTTracker, ByteTrackTracker

from tracker_node.evaluation.runs import Run
from tracker_node.filters.boxes import from_corner
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.media.detection_files import Detections
from tracker_node.media.drawing import displayable

MOG2 = "MOG2 + ByteTrack"
KNN = "KNN + ByteTrack"
_SUBTRACTORS = {
    MOG2: cv2.createBackgroundSubtractorMOG2,
    KNN: cv2.createBackgroundSubtractorKNN,
    "GSOC + ByteTrack": cv2.bgsegm.createBackgroundSubtractorGSOC,
}
_OPENING, _CLOSING = np.ones((3, 3), np.uint8), np.ones((9, 5), np.uint8)
LEAST_AREA = 0.0007  # of the frame
_Step = tuple[int, sv.Detections, float]  # the frame's number, its tracks and its seconds


def run_peer(
    name: str, frames: Iterable[Frame], rate: float, least_area: float = LEAST_AREA
) -> Run:
    return _collected(peer_steps(name, frames, rate, least_area))


def peer_steps(
    name: str, frames: Iterable[Frame], rate: float, least_area: float = LEAST_AREA
) -> Iterator[_Step]:
    subtractor = _SUBTRACTORS[name]()

    def blobs(frame: Frame) -> Array:
        _, mask = cv2.threshold(subtractor.apply(frame.image), 254, 255, cv2.THRESH_BINARY)
        mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, _OPENING)
        mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _CLOSING)
        found = cv2.connectedComponentsWithStats(mask)[2][1:]
        boxes = found[found[:, 4] >= least_area * mask.size].astype(float)
        boxes[:, 4] = 1
        return boxes

    return _bytetrack(frames, rate, blobs)


def run_bytetrack(frames: Iterable[Frame], rate: float, detections: Detections) -> Run:
    none = np.empty((0, 5))
    return _collected(_bytetrack(frames, rate, lambda frame: detections.get(frame.number, none)))


def run_on_answers(name: str, frames: list[Frame], rate: float, detections: Detections) -> Run:
    """ByteTrack or BoT-SORT with a detector that answers `rate` times a second. They report only
    with an answer, so their boxes stand until the next."""
    compensates = name == "BoT-SORT"
    tracker = (BoTSORTTracker if compensates else ByteTrackTracker)(frame_rate=rate)
    steps, tracked = [], sv.Detections(np.empty((0, 4)), tracker_id=np.empty(0, int))
    for frame in frames:
        if (found := detections.get(frame.number)) is not None:
            boxes = sv.Detections(from_corner(found), confidence=found[:, 4])
            tracked = tracker.update(boxes, frame.image if compensates else None)
        steps.append((frame.number, tracked, 0.0))
    return _collected(steps)


def _bytetrack(
    frames: Iterable[Frame], rate: float, detect: Callable[[Frame], Array]
) -> Iterator[_Step]:
    tracker = ByteTrackTracker(frame_rate=rate)
    for frame in frames:
        start = time.perf_counter()
        found = detect(frame)
        tracked = tracker.update(sv.Detections(from_corner(found), confidence=found[:, 4]))
        yield frame.number, tracked, time.perf_counter() - start


def _collected(steps: Iterable[_Step]) -> Run:
    rows, seconds = [], []
    for number, tracked, spent in steps:
        seconds.append(spent)
        rows += [
            (number, identity + 1, left, top, right - left, bottom - top)
            for (left, top, right, bottom), identity in zip(
                tracked.xyxy, tracked.tracker_id, strict=True
            )
            if identity >= 0
        ]
    return Run(np.array(rows, float).reshape(-1, 6), np.array(seconds))


def run_opencv(name: str, frames: list[Frame], box: list[float]) -> Run:
    """CSRT or KCF. Where one gives up, its last box stands."""
    tracker = getattr(cv2, f"Tracker{name}").create()
    images = [displayable(frame.image) for frame in frames]
    tracker.init(images[0], [round(value) for value in box])
    rows, seconds = [(1, 1, *box)], []
    for number, image in enumerate(images[1:], 2):
        start = time.perf_counter()
        found, latest = tracker.update(image)
        seconds.append(time.perf_counter() - start)
        rows.append((number, 1, *(latest if found else rows[-1][2:])))
    return Run(np.array(rows, float), np.array(seconds))
