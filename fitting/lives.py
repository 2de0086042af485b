"""What each track's existence was told in each frame, and whether it was an object then."""

import numpy as np

from fitting.shots import UNLABELLED, Shot
from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.multi.association import assign
from tracker_node.tracking.multi.features import FEATURES
from tracker_node.tracking.multi.scene import Scene

STEP = np.dtype([("features", "f4", len(FEATURES)), ("dt", "f4"), ("real", "f4"), ("weight", "f4")])
_REAL = 0.2, 0.45  # the IoU over which a track goes from being no object to being one


class LifeRecorder:
    """Listens to a scene. Give it each `shot` before the scene steps."""

    shot: Shot

    def __init__(self, scene: Scene) -> None:
        self._scene, self._log_ratio, scene.log_ratio = scene, scene.log_ratio, self._listen
        self._lives: list[list[tuple[Array, float, float, float]]] = []
        self._by_slot: dict[int, list[tuple[Array, float, float, float]]] = {}

    def lives(self) -> list[Array]:
        """A `STEP` for each frame of each track that has any label."""
        lives = (np.array(each, STEP) for each in self._lives)
        return [each for each in lives if each["weight"].any()]

    def _listen(self, features: Array) -> Array:
        tracks, dt = self._scene.tracks, self.shot.dt
        real, weights = judge(
            self._scene.scale * tracks["box"], tracks["exclusive_time"], self.shot
        )
        for row, slot in enumerate(tracks["slot"].tolist()):
            if not tracks["age"][row]:
                self._by_slot[slot] = []
                self._lives.append(self._by_slot[slot])
            self._by_slot[slot].append((features[row], dt, real[row], weights[row]))
        return self._log_ratio(features)


def judge(boxes: Array, seniority: Array, shot: Shot) -> tuple[Array, Array]:
    """How real each box is, and how well that is known. Of two on one object, the older is."""
    size = np.tile(shot.owners.shape[::-1], 2)
    boxes, truth = (
        np.clip(each, 0, size) for each in (boxes, np.reshape([*shot.boxes.values()], (-1, 4)))
    )
    ious = box_math.ious(box_math.grown(boxes, 1), box_math.grown(truth, 1))
    gains = (ious + 0.2 * np.tanh(seniority)[:, None]) * (ious > _REAL[0])
    objects, real, weights = assign(-gains, 0.0), np.zeros(len(boxes)), np.ones(len(boxes))
    for row, (left, top, right, bottom) in enumerate(boxes.round().astype(int)):
        if objects[row] >= 0:
            real[row] = np.interp(ious[row, objects[row]], _REAL, (0, 1))
        elif (
            ious[row].max(initial=0) < 0.1
            and (owners := shot.owners[top : bottom + 1, left : right + 1]).size
        ):
            weights[row] = np.mean(owners >= UNLABELLED) < 0.2
    return real, weights
