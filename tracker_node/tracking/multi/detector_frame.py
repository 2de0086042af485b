"""A detector's boxes in the image's pixels and of the wanted classes, with a word when they
cannot be meant so."""

import logging
from dataclasses import replace

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.multi.detections import Detections, class_names
from tracker_node.tracking.settings import MultiTrackerSettings

_log = logging.getLogger("tracker_node")
_FARTHEST = 8  # sides of the image, past which a box is an error, and could overflow in a kernel
_FEW = 5  # boxes from which an oddity is no accident
_MANY = 200
_FRACTION = 1.5  # the largest coordinate of a box that is in fractions of the image
_STRAY = 0.05  # the share of centres that may lie outside it
_NETWORK_SIDES = 224, 300, 320, 416, 512, 640, 800, 960, 1024, 1280
_REACHED = 0.9, 1.01  # the shares of such a side between which the farthest box ends
_SMALLER = 0.75  # the share of the image's width up to which that is suspect
_REMEDY = "Set detector_width and detector_height to the size of the detector's image"


class DetectorFrame:
    def __init__(self) -> None:
        self._said: set[str] = set()
        self._count = self._outside = 0
        self._unwanted: float = 0  # boxes so far, or -inf once one was of a wanted class
        self._farthest = self._best = 0.0

    def to_image(
        self, found: Detections, shape: tuple[int, ...], settings: MultiTrackerSettings
    ) -> Detections:
        if not len(found.boxes):
            return found
        size = np.array([shape[1], shape[0]])
        with np.errstate(over="ignore"):
            boxes = _mapped(found.boxes, size, settings)
        sane = (np.abs(boxes) <= _FARTHEST * size.max()).all(axis=1)
        if not sane.all():
            self.say(f"Dropped a detection that reaches far outside the {size[0]}x{size[1]} image")
            boxes, found = boxes[sane], found.only(sane)
            if not len(boxes):
                return found
        centres = box_math.centres(boxes)
        self._count += len(boxes)
        self._outside += int(((centres < 0) | (centres > size)).any(axis=1).sum())
        self._farthest = max(self._farthest, boxes.max())
        self._best = max(self._best, found.scores.max())
        self._check_boxes(size, settings)
        self._check_scores(settings)
        return replace(found, boxes=boxes, scores=found.scores if self._best else found.scores + 1)

    def of_classes(self, found: Detections, listed: str) -> Detections:
        if not (names := class_names(listed)):
            return found
        wanted = np.array([str(each).casefold() in names for each in found.labels], bool)
        before, self._unwanted = self._unwanted, self._unwanted + len(wanted)
        if wanted.any():
            self._unwanted = -np.inf
        elif before < _MANY <= self._unwanted or (len(wanted) and not any(found.labels)):
            others = f"one is a '{found.labels[0]}'" if any(found.labels) else "they have no labels"
            self.say(f"No detection so far is of a class in detector_classes: {others}")
        return found.only(wanted)

    def _check_boxes(self, size: Array, settings: MultiTrackerSettings) -> None:
        image = f"the {size[0]}x{size[1]} image"
        if self._count >= _FEW and self._farthest <= _FRACTION:
            self.say("The detections are in fractions of the image. Set detector_width to 1")
        elif self._outside >= max(_FEW, _STRAY * self._count):
            self.say(f"Many detections lie outside {image}. {_REMEDY}")
        elif self._count >= _MANY and not settings.detector_width:
            for side in _NETWORK_SIDES:
                if _REACHED[0] < self._farthest / side < _REACHED[1] and side < _SMALLER * size[0]:
                    self.say(
                        f"The detections all lie within {side} pixels of the corner of {image}, "
                        f"as if they were in a network's own pixels. {_REMEDY}, if so"
                    )

    def _check_scores(self, settings: MultiTrackerSettings) -> None:
        if self._count >= _FEW and not self._best:
            self.say("The detections' scores are all 0, so each is taken as sure")
        elif self._count >= _MANY and self._best < settings.birth_score:
            self.say("No detection's score has reached birth_score, so none starts a track")

    def say(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            _log.warning(text)


def _mapped(boxes: Array, size: Array, settings: MultiTrackerSettings) -> Array:
    if not settings.detector_width:
        return boxes
    own = np.array([settings.detector_width, settings.detector_height or settings.detector_width])
    scale = own / size if settings.detector_fit == "stretch" else np.full(2, min(own / size))
    padding = (own - scale * size) / 2 * (settings.detector_fit == "letterbox")
    return (boxes - np.tile(padding, 2)) / np.tile(scale, 2)
