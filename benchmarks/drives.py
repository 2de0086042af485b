"""The real drives with their depth and poses, as they are and with a walker pasted in."""

from collections.abc import Iterator

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.common import data_folder
from benchmarks.figure import paste_walker
from benchmarks.rgbd import as_frame
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.media.inputs import open_clip
from tracker_node.world.poses import Pose

# Each walk: a frame, the walker's middle then in that frame's camera, and its velocity in that.
WALKS = {
    "KITTI-avenue": {
        "across": (20, (0.0, 0.8, 12.0), (1.4, 0.0, 0.0)),
        "towards": (20, (2.0, 0.8, 12.0), (0.0, 0.0, -1.4)),
        "away": (20, (-2.0, 0.8, 12.0), (0.0, 0.0, 1.4)),
        "keeping pace": (25, (0.0, 0.8, 10.0), (0.7, 0.0, 12.0)),
    },
    "7Scenes-redkitchen": {
        "across": (50, (0.0, 0.2, 1.2), (0.5, 0.0, 0.0)),
    },
}
_UPRIGHT = Pose.of_mount((0, 0, 0), (0, 0, 0))  # both drives have y down


def drive(name: str, walk: str = "") -> Iterator[tuple[Frame, Array | None]]:
    """Each frame, and the walker's box."""
    folder = data_folder() / "drives" / name
    matrix, clip = np.loadtxt(folder / "calib.txt"), open_clip(folder)
    tables = np.loadtxt(folder / "poses.txt").reshape(-1, 3, 4)
    poses = [Pose(each[:, 3], Rotation.from_matrix(each[:, :3])) for each in tables]
    rights = open_clip(folder / "right/video.mp4").frames() if (folder / "right").exists() else None
    for frame, pose in zip(clip.frames(), poses, strict=True):
        image, middle = frame.image.copy(), np.zeros(3)
        if walk:
            index, place, velocity = WALKS[name][walk]
            walked = place + np.multiply(velocity, frame.stamp - index / clip.rate)
            middle = pose.inverse().apply(poses[index].apply(walked))
        if rights:
            # The walker goes into both images, so that its depth has the matcher's real errors.
            baseline, right = float(np.loadtxt(folder / "baseline.txt")), next(rights).image.copy()
            metres = _by_stereo(image, right, matrix[0, 0] * baseline)
            paste_walker(
                right, np.zeros_like(metres), matrix, middle - (baseline, 0, 0), frame.stamp
            )
            box = paste_walker(image, metres, matrix, middle, frame.stamp)
            metres = _by_stereo(image, right, matrix[0, 0] * baseline) if walk else metres
        else:
            file = folder / f"depth/{frame.number:06}.png"
            metres = cv2.imread(str(file), cv2.IMREAD_UNCHANGED) * np.float32(0.001)
            box = paste_walker(image, metres, matrix, middle, frame.stamp)
        body = _UPRIGHT.carrying(pose).carrying(_UPRIGHT.inverse())
        yield as_frame(frame.number, frame.stamp, image, matrix, metres, body), box


def _by_stereo(left: Array, right: Array, gain: float) -> Array:
    matcher = cv2.StereoSGBM.create(
        0, 96, 5, 200, 800, 1, 31, 10, 100, 2, cv2.STEREO_SGBM_MODE_SGBM_3WAY
    )
    disparity = matcher.compute(*(cv2.cvtColor(each, cv2.COLOR_BGR2GRAY) for each in (left, right)))
    return np.where(disparity > 0, 16 * gain / np.maximum(disparity, 1), 0).astype(np.float32)
