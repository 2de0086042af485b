"""CVAT's XML, for video (tracks of shapes) and for images (shapes in each)."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from tracker_node.evaluation.formats.labels import ALL, MARKED, Labels
from tracker_node.evaluation.truth import MOST_FRAMES, Truth
from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.mot import row_fault

_AREAS = "box", "polygon"
_CLASS, _OUTSIDE, _IGNORED, _OTHER_SHAPE = range(6, 10)  # columns of our table


def read_cvat(path: Path, root: Element, classes: Sequence[str]) -> Truth:
    """CVAT counts frames from 0, in the video that the task was made from."""
    if len({each.get("task_id") for each in root if each.tag in ("track", "image")}) > 1:
        raise InputError(f"{path} holds several of CVAT's tasks; export one")
    names = [each.text or "" for each in root.iterfind("meta/*/labels/label/name")]
    labels = Labels(path, "CVAT's XML", rows := _table(path, root, names))
    labels.labelled = _labelled(path, root)
    labels.drop(rows[:, _OTHER_SHAPE] == 1, "neither boxes nor polygons")
    labels.drop(rows[:, _OUTSIDE] == 1, "marked as outside")
    labels.excuse(rows[:, _IGNORED] == 1, MARKED)
    labels.keep_classes(rows[:, _CLASS], dict(enumerate(names, 1)), classes or [ALL])
    return labels.truth()


def _table(path: Path, root: Element, names: list[str]) -> Array:
    """A box table with four more columns. A label that is new is added to `names`."""
    rows, seen = [], set[tuple[float, float]]()
    for frame, identity, label, shape in _shapes(root):
        names += [] if label in names else [label]
        outside, other = shape.get("outside") == "1", shape.tag not in _AREAS
        try:
            row = [float(frame) + 1, float(identity), *((0,) * 4 if other else _bounds(shape))]
        except KeyError as error:
            raise InputError(f"{path}, frame {frame}: a {shape.tag} lacks {error}") from None
        except ValueError as error:
            raise InputError(f"{path}, frame {frame}: {error}") from None
        if not (outside or other):
            if fault := row_fault(row, seen, first_frame=0):
                raise InputError(f"{path}, frame {frame}: {fault}")
            seen.add((row[0], row[1]))
        ignored = _attribute(shape, "ignored").casefold() == "true"
        rows.append([*row, names.index(label) + 1, outside, ignored, other])
    return np.array(rows, float)


def _shapes(root: Element) -> Iterator[tuple[str, str, str, Element]]:
    """Each with its frame, its id and its label."""
    for track in root.iterfind("track"):
        for shape in track:
            yield shape.get("frame", ""), track.get("id", ""), track.get("label", ""), shape
    for image in root.iterfind("image"):
        for shape in image:
            identity = _attribute(shape, "track_id") or "-1"
            yield image.get("id", ""), identity, shape.get("label", ""), shape


def _attribute(shape: Element, name: str) -> str:
    return shape.findtext(f"attribute[@name='{name}']", "").strip()


def _bounds(shape: Element) -> tuple[float, ...]:
    """The upright box around it."""
    if shape.tag == "polygon":
        pairs = (each.split(",") for each in shape.attrib["points"].split(";"))
        points = np.array([(float(x), float(y)) for x, y in pairs])
        return *points.min(axis=0), *np.ptp(points, axis=0)
    left, top, right, bottom = (float(shape.attrib[key]) for key in ("xtl", "ytl", "xbr", "ybr"))
    angle = math.radians(float(shape.get("rotation", 0)))
    cosine, sine, width, height = (
        abs(math.cos(angle)),
        abs(math.sin(angle)),
        right - left,
        bottom - top,
    )
    across, down = cosine * width + sine * height, sine * width + cosine * height
    return left - (across - width) / 2, top - (down - height) / 2, across, down


def _labelled(path: Path, root: Element) -> Array | None:
    """The frames that the task showed."""
    start, stop, step = (
        root.findtext(f"meta/*/{name}", "").strip().removeprefix("step=")
        for name in ("start_frame", "stop_frame", "frame_filter")
    )
    if not stop:
        return None
    if not (start + stop + step).isdecimal() or int(stop) > MOST_FRAMES:
        raise InputError(f"{path}: start_frame, stop_frame and frame_filter must count frames")
    return 1 + np.arange(int(start or 0), int(stop) + 1, int(step or 0) or 1)
