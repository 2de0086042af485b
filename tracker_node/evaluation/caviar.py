"""CAVIAR's XML ground truth."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from tracker_node.evaluation.truth import Truth
from tracker_node.media.clip import InputError


def read_caviar(path: Path) -> Truth:
    """The objects' boxes, without the groups'. CAVIAR counts frames and ids from 0."""
    try:
        root = ElementTree.parse(path).getroot()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path} is not well-formed XML: {error}") from None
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
        raise InputError(f"{path} holds no CAVIAR objects (frame/objectlist/object)")
    return Truth(np.array(rows, float), file=path)


def _row(frame: ElementTree.Element, thing: ElementTree.Element) -> tuple[float, ...]:
    box = thing.findall("box")[0].attrib
    x, y, width, height = (float(box[key]) for key in ("xc", "yc", "w", "h"))
    number, identity = int(frame.attrib["number"]) + 1, int(thing.attrib["id"]) + 1
    return number, identity, x - width / 2, y - height / 2, width, height
