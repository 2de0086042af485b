"""Compiling kernels before the first real frame."""

import cv2
import numpy as np

from tracker_node.tracking.multi_tracker import MultiTracker
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.target_settings import TargetTrackerSettings
from tracker_node.tracking.target_tracker import TargetTracker


def warm_up(settings: MultiTrackerSettings) -> None:
    """Run every kernel that these settings can reach, on a square that crosses a tiny frame."""
    tracker = MultiTracker.from_method(settings.method, wavelet=settings.wavelet)
    for shape in (48, 64), (48, 64, 3):
        for step in range(8):
            image = np.full(shape, 60, np.uint8)
            image[16:32, 4 * step : 4 * step + min(16, 8 * step)] = 220
            tracker.update(image, step / 10)
    # Then the camera pans, for the kernels that follow it.
    ground = cv2.resize(
        np.random.default_rng(0).integers(0, 255, (32, 48, 3), np.uint8), (288, 192)
    )
    for step in range(5):
        tracker.update(ground[:, 4 * step :][:, :256], 1 + step / 10, [(99, 80, 30, 30, 1)])


def warm_up_following(settings: TargetTrackerSettings) -> None:
    image = np.random.default_rng(0).integers(0, 255, (48, 64, 3), np.uint8)
    tracker = TargetTracker(settings)
    tracker.start(image, (20, 12, 16, 16), 0.0)
    tracker.update(image, 0.1)
