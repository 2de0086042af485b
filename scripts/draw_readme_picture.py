"""Redraws docs/images/demo.jpg from the built-in scene."""

import itertools
from pathlib import Path

import cv2
import numpy as np

from tracker_node.evaluation.runs import steps
from tracker_node.evaluation.sources import DEMO_SOURCE, open_source
from tracker_node.media.drawing import Overlay, subband_mosaic
from tracker_node.tracking import MultiTracker

FRAME = 232


def main() -> None:
    tracker, overlay = MultiTracker(), Overlay()
    for step in steps(tracker, itertools.islice(open_source(DEMO_SOURCE).frames(), FRAME)):
        inspection = tracker.inspect()
        assert inspection
        picture = overlay.draw(step.frame.image, step.frame.stamp, step.tracks, inspection)
    assert inspection
    fine_level = np.vstack(np.hsplit(np.vsplit(subband_mosaic(inspection), 2)[0], 2))
    whole = np.hstack([cv2.resize(picture, fine_level.shape[1::-1]), fine_level])
    cv2.imwrite(str(Path(__file__).parents[1] / "docs" / "images" / "demo.jpg"), whole)


if __name__ == "__main__":
    main()
