"""Generated scenes with one target to follow, after those of the papers."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from tracker_node.evaluation.stage import texture
from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, Frame

_SIZE = 320, 240
_RATE = 30.0
_SIDE = 36
_MARGIN = 45
_NOISE = 3.0
_LOOK_ALIKES = 60


@dataclass(frozen=True)
class TargetStage:
    """A target that drifts (Fuenmayor Bello 2016, eq. 4.3) or jumps (Lao 2009, IV-A)."""

    frames: int
    cluttered: bool = False
    growth: float = 0.0  # the deviation of each frame's change in the rate of magnification
    turn: float = 0.0  # and in the rate of turn
    jump: float = 0.0  # pixels

    def clip(self, name: str, seed: int) -> Clip:
        return Clip(name, _RATE, self.frames, lambda: self._draw(seed))

    def truth(self, seed: int) -> Truth:
        """The box before it is turned, as a Track gives it."""
        rows = [
            (number, 1, x - _SIDE * scale / 2, y - _SIDE * scale / 2, _SIDE * scale, _SIDE * scale)
            for number, (x, y, scale, _) in enumerate(self.poses(seed), 1)
        ]
        return Truth(np.array(rows), single=True)

    def poses(self, seed: int) -> Array:
        """(frames, 4): centre x and y, magnification, and angle."""
        random = np.random.default_rng([seed, 1])
        low = np.array([_MARGIN, _MARGIN, 0.7, -np.inf])
        high = np.array([_SIZE[0] - _MARGIN, _SIZE[1] - _MARGIN, 1.5, np.inf])
        poses, rates = [np.array([_SIZE[0] / 2, _SIZE[1] / 2, 1.0, 0.0])], np.zeros(4)
        for _ in range(self.frames - 1):
            # Her variances of the velocity's drift are 0.75 and 0.63 square pixels.
            rates = 0.97 * rates + random.normal(0, (0.87, 0.79, self.growth, self.turn))
            pose = poses[-1] + rates + random.normal(0, (self.jump, self.jump, 0, 0))
            rates[(pose < low) | (pose > high)] *= -0.5
            poses.append(np.clip(pose, low, high))
        return np.array(poses)

    def _draw(self, seed: int) -> Iterator[Frame]:
        random = np.random.default_rng(seed)
        sprite = texture(random, (_SIDE, _SIDE), (190, 90, 60), 35, 7)
        ground = texture(random, _SIZE, (120, 130, 125), 30 if self.cluttered else 2, 7)
        for _ in range(_LOOK_ALIKES if self.cluttered else 0):
            x, y = random.uniform(0, _SIZE)
            alike = 0.6 * sprite + 0.4 * texture(random, (_SIDE, _SIDE), (120, 130, 125), 50, 7)
            _stamp(ground, alike, (x, y, random.uniform(0.8, 1.2), random.uniform(-0.5, 0.5)))
        for index, pose in enumerate(self.poses(seed)):
            image = ground + _NOISE * random.standard_normal((*ground.shape[:2], 1), np.float32)
            _stamp(image, sprite, tuple(pose))
            yield Frame(index + 1, index / _RATE, np.clip(image, 0, 255).astype(np.uint8))


def _stamp(image: Array, sprite: Array, pose: tuple[float, ...]) -> None:
    x, y, scale, angle = pose
    middle = (_SIDE - 1) / 2
    matrix: Array = cv2.getRotationMatrix2D((middle, middle), -np.degrees(angle), scale)
    matrix[:, 2] += np.array([x, y]) - _SIDE / 2
    cv2.warpAffine(sprite, matrix, _SIZE, image, borderMode=cv2.BORDER_TRANSPARENT)


TARGET_SCENES = {
    "turning_plain": TargetStage(150, growth=0.0008, turn=0.001),
    "turning_clutter": TargetStage(100, cluttered=True, growth=0.002, turn=0.004),
    "abrupt": TargetStage(100, jump=12.0),
}
