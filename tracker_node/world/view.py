"""What is known of the camera's geometry at one image."""

from dataclasses import dataclass, field

import numpy as np

from tracker_node.kernels import Array
from tracker_node.world.camera import Camera
from tracker_node.world.earth import Anchor
from tracker_node.world.poses import Pose
from tracker_node.world.terrain import Level, Terrain


@dataclass(frozen=True, eq=False)
class DepthImage:
    """It shows what the image does, at its own size and time."""

    metres: Array  # along the optical axis; 0 is no reading, and infinity beyond the sensor's reach
    seconds: float
    pose: Pose


@dataclass(frozen=True)
class View:
    camera: Camera
    size: tuple[int, int]
    seconds: float
    pose: Pose | None = None  # of the optical frame; without one nothing is placed
    # Of that pose: the position, and then turns about the world's axes.
    pose_covariance: Array = field(default_factory=lambda: np.zeros((6, 6)))
    depth: DepthImage | None = None  # without one, objects stand on the ground
    terrain: Terrain = field(default_factory=lambda: Level(0.0))
    anchor: Anchor | None = None
