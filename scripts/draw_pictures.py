"""Redraws docs/images from the built-in scene."""

import itertools
from pathlib import Path

import cv2
import numpy as np

from tracker_node.evaluation.sources import DEMO_SOURCE, open_source
from tracker_node.foreground.fitted import FittedFrontEnd
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.planes import LEVEL_PLANES, PLANES
from tracker_node.media.drawing import Overlay, subband_mosaic
from tracker_node.motion.blocks import MOTION_PLANES
from tracker_node.tracking import MultiTracker

FRAME = 232
IMAGES = Path(__file__).parents[1] / "docs" / "images"


def tile(title: str, picture: Array) -> Array:
    if picture.ndim == 2:
        picture = cv2.cvtColor(cv2.convertScaleAbs(picture, alpha=255), cv2.COLOR_GRAY2BGR)
    picture = cv2.resize(picture, (280, 210), interpolation=cv2.INTER_AREA)
    picture = np.pad(picture, ((24, 2), (2, 2), (0, 0)), constant_values=255)
    return cv2.putText(picture, title, (4, 17), 0, 0.5, (0, 0, 0), 1, cv2.LINE_AA)


def planes(image: Array, front_end: FittedFrontEnd, tracks: Array) -> Array:
    cells, levels, motion = front_end.network.inputs
    tiles = [
        tile("frame", image),
        *(tile(f"level 1: {n}", cells[PLANES.index(n)]) for n in ("change", "tint", "new slope")),
        tile("level 3: change", levels[1][..., LEVEL_PLANES.index("change")]),
        tile("motion: speed", motion[..., MOTION_PLANES.index("speed")]),
        tile("output: probability", front_end.probability / 255),
        tile("tracks", tracks),
    ]
    return np.vstack([np.hstack(tiles[:4]), np.hstack(tiles[4:])])


def main() -> None:
    tracker, overlay = MultiTracker.from_method("auto", backend="cpu"), Overlay()
    for frame in itertools.islice(open_source(DEMO_SOURCE).frames(), FRAME):
        tracks, inspection = tracker.update(frame.image, frame.stamp), tracker.inspect()
        picture = overlay.draw(frame.image, frame.stamp, tracks, inspection)
    fine_level = np.vstack(np.hsplit(np.vsplit(subband_mosaic(inspection), 2)[0], 2))
    whole = np.hstack([cv2.resize(picture, fine_level.shape[1::-1]), fine_level])
    cv2.imwrite(str(IMAGES / "demo.jpg"), whole)
    front_end = inspection._scene.front_end
    cv2.imwrite(str(IMAGES / "planes.jpg"), planes(frame.image, front_end, picture))


if __name__ == "__main__":
    main()
