"""CAVIAR's XML."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from tracker_node.evaluation.formats.labels import Labels
from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import InputError


def read_caviar(path: Path, root: Element, classes: Sequence[str]) -> Truth:
    """The objects' boxes, without the groups'. CAVIAR counts frames and ids from 0."""
    rows = []
    for frame in root.iter("frame"):
        for thing in frame.iterfind("objectlist/object"):
            try:
                rows.append(_row(frame, thing))
            except (KeyError, IndexError, ValueError):
                raise InputError(
                    f"{path}, frame {frame.get('number')}: an object needs an id, and a box with "
                    "numbers for xc, yc, w and h"
                ) from None
    if not rows:
        raise InputError(f"{path} holds no CAVIAR objects, and is no export of CVAT's")
    labels = Labels(path, "CAVIAR", np.array(rows, float))
    labels.refuse_classes(classes)
    labels.left_out["groups"] = len(root.findall(".//grouplist/group"))
    return labels.truth()


def _row(frame: Element, thing: Element) -> tuple[float, ...]:
    box = thing.findall("box")[0].attrib
    x, y, width, height = (float(box[key]) for key in ("xc", "yc", "w", "h"))
    number, identity = int(frame.attrib["number"]) + 1, int(thing.attrib["id"]) + 1
    return number, identity, x - width / 2, y - height / 2, width, height
