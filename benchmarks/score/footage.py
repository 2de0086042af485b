"""A sequence with its truth, as it is or altered. A real gain survives the alterations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import av
import cv2
import numpy as np

from benchmarks.common import data_folder
from benchmarks.score.sets import Job
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.media.detection_files import Detections, read_detections
from tracker_node.media.drawing import displayable
from tracker_node.media.inputs import open_clip

_ENLARGEMENT = 1.5


@dataclass(frozen=True)
class Footage:
    frames: Callable[[], Iterator[Frame]]
    rate: float
    length: int  # the last frame's number
    truth: Truth
    detections: Detections

    @property
    def scored(self) -> Array:
        """The numbers of the frames that have labels."""
        every = np.arange(self.truth.first_frame, self.length + 1)
        return every if self.truth.labelled is None else np.intersect1d(every, self.truth.labelled)


def open_footage(job: Job) -> Footage:
    folder = data_folder() / job.folder
    clip = open_clip(folder)
    detections = read_detections(folder / "det/det.txt") if job.task == "detect" else {}
    length = clip.length or sum(1 for _ in clip.frames())
    truth = Truth(np.empty((0, 6))) if job.folder.startswith("drives/") else read_truth(folder)
    return Footage(clip.frames, clip.rate, length, truth, detections)


def mirrored(footage: Footage) -> Footage:
    width = next(footage.frames()).image.shape[1]
    return _redrawn(
        footage,
        lambda image: cv2.flip(image, 1),
        lambda boxes: np.c_[width - boxes[:, 0] - boxes[:, 2], boxes[:, 1:]],
    )


def enlarged(footage: Footage) -> Footage:
    return _redrawn(
        footage,
        lambda image: cv2.resize(image, None, fx=_ENLARGEMENT, fy=_ENLARGEMENT),
        lambda boxes: _ENLARGEMENT * boxes,
    )


def reencoded(footage: Footage) -> Footage:
    """As H.264 of a middling quality."""

    def frames() -> Iterator[Frame]:
        encoder, decoder = (
            av.CodecContext.create("libx264", "w"),
            av.CodecContext.create("h264", "r"),
        )
        for frame in footage.frames():
            height, width = frame.image.shape[:2]
            if not encoder.is_open:
                encoder.height, encoder.width = height + height % 2, width + width % 2
                encoder.pix_fmt, encoder.time_base = "yuv420p", Fraction(1, round(footage.rate))
                encoder.options = {"crf": "26", "preset": "veryfast", "tune": "zerolatency"}
            even = np.pad(
                displayable(frame.image), ((0, height % 2), (0, width % 2), (0, 0)), "edge"
            )
            (packet,) = encoder.encode(av.VideoFrame.from_ndarray(even, "bgr24"))
            (picture,) = decoder.decode(packet)
            yield replace(frame, image=picture.to_ndarray(format="bgr24")[:height, :width])

    return replace(footage, frames=frames)


def thinned(footage: Footage) -> Footage:
    """Every second frame. They keep their numbers and stamps."""
    truth, scored = footage.truth, footage.scored
    return replace(
        footage,
        frames=lambda: (frame for frame in footage.frames() if frame.number % 2),
        rate=footage.rate / 2,
        truth=replace(
            truth, boxes=truth.boxes[truth.boxes[:, 0] % 2 == 1], labelled=scored[scored % 2 == 1]
        ),
    )


def backwards(footage: Footage) -> Footage:
    """The unlabelled first frames come last, so the tracker has no time to learn."""
    truth, end = footage.truth, footage.length + 1

    def frames() -> Iterator[Frame]:
        every = list(footage.frames())
        for each in reversed(every):
            yield Frame(end - each.number, every[-1].stamp - each.stamp, each.image)

    boxes, unscored = (np.c_[end - t[:, 0], t[:, 1:]][::-1] for t in (truth.boxes, truth.unscored))
    labelled = (end - footage.scored)[::-1]
    return replace(
        footage,
        frames=frames,
        truth=replace(truth, boxes=boxes, unscored=unscored, first_frame=1, labelled=labelled),
        detections={end - number: rows for number, rows in footage.detections.items()},
    )


def _redrawn(
    footage: Footage, draw: Callable[[Array], Array], move: Callable[[Array], Array]
) -> Footage:
    """`move` takes and gives rows of x, y, width and height."""
    truth = footage.truth
    boxes, unscored = (np.c_[t[:, :2], move(t[:, 2:6])] for t in (truth.boxes, truth.unscored))
    return replace(
        footage,
        frames=lambda: (replace(frame, image=draw(frame.image)) for frame in footage.frames()),
        truth=replace(truth, boxes=boxes, unscored=unscored),
        detections={n: np.c_[move(r[:, :4]), r[:, 4]] for n, r in footage.detections.items()},
    )


ALTERATIONS: dict[str, Callable[[Footage], Footage]] = {
    "none": lambda footage: footage,
    "mirror": mirrored,
    "enlarge": enlarged,
    "reencode": reencoded,
    "thin": thinned,
    "reverse": backwards,
}
