"""A generated flight over sloping ground, on which a car drives. x is east, and y north."""

import cv2
import numpy as np

from tracker_node.evaluation.stage import GROUND, texture
from tracker_node.kernels import Array
from tracker_node.world.camera import Camera
from tracker_node.world.poses import Pose

CAMERA = Camera.ideal((480, 270), 50)
SLOPE = np.array([-0.08, -0.06])  # 10 %, falling away from the take-off point at the origin
_CELL, _SIDE = 0.15, 1600  # metres a pixel of the ground, which repeats, and its pixels
_CAR = 4.5, 2.2


def ground_at(place: Array) -> float:
    return float(SLOPE @ place[:2])


def vehicle_at(seconds: float) -> Array:
    """It flies on a curve at 6 m/s, 50 m above the ground."""
    place = np.array([100, 60]) + 60 * np.array([np.sin(seconds / 10), 1 - np.cos(seconds / 10)])
    return np.append(place, ground_at(place) + 50)


def car_at(seconds: float) -> Array:
    place = np.array([150 + 4 * seconds, 70 + 3 * seconds])
    return np.append(place, ground_at(place))


class Landscape:
    def __init__(self, seed: int = 0) -> None:
        random = np.random.default_rng(seed)
        layers = (texture(random, (_SIDE, _SIDE), (0, 0, 0), 9, grain) for grain in (4, 14, 60))
        self._ground = np.clip(sum(layers) + np.array(GROUND), 0, 255).astype(np.uint8)
        self._car = np.clip(texture(random, (30, 15), (45, 45, 190), 25, 5), 0, 255).astype(
            np.uint8
        )

    def picture(self, camera: Pose, seconds: float) -> Array:
        projection = CAMERA.matrix @ camera.inverse().matrix[:3]
        on_slope = projection @ np.array([[1, 0, 0], [0, 1, 0], [*SLOPE, 0], [0, 0, 1]])
        warp = on_slope @ np.diag([_CELL, _CELL, 1])
        image = cv2.warpPerspective(self._ground, warp, CAMERA.size, borderMode=cv2.BORDER_REFLECT)
        x, y = car_at(seconds)[:2] - np.array(_CAR) / 2
        warp = on_slope @ np.array([[_CELL, 0, x], [0, _CELL, y], [0, 0, 1]])
        cv2.warpPerspective(self._car, warp, CAMERA.size, image, borderMode=cv2.BORDER_TRANSPARENT)
        return image


def car_in_picture(camera: Pose, seconds: float) -> Array:
    return CAMERA.project(camera.inverse().apply(car_at(seconds))[None], CAMERA.size)[0]
