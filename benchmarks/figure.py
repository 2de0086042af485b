"""A drawn walker at a known place, for pasting into an image and its depth."""

import cv2
import numpy as np

from tracker_node.kernels import Array

HEIGHT, WIDTH = 1.7, 0.55  # metres
_BULGE = 0.1  # by which its chest is nearer than its middle
_CELL = 0.005  # metres a pixel of the drawing


def _drawing(stride: float, colour: tuple[int, int, int]) -> Array:
    """BGR, and the nearness of each pixel from 1 to 255, or 0 where there is none."""
    rows, columns = round(HEIGHT / _CELL), round(WIDTH / _CELL)
    image, middle, swing = np.zeros((rows, columns, 4), np.uint8), columns // 2, round(12 * stride)
    for side in -1, 1:
        hip, foot = (middle + 19 * side, 180), (middle + side * (22 + swing), rows - 10)
        cv2.line(image, hip, foot, (70, 55, 50, 255), 32)
        cv2.line(image, (middle + 38 * side, 72), (middle + 46 * side, 175), (*colour, 255), 17)
    cv2.rectangle(image, (middle - 37, 58), (middle + 37, 185), (*colour, 255), -1)
    cv2.ellipse(image, (middle, 28), (19, 30), 0, 0, 360, (120, 145, 195, 255), -1)
    folds = cv2.resize(np.random.default_rng(0).uniform(0.7, 1.2, (24, 8)), (columns, rows))
    image[..., :3] = np.clip(image[..., :3] * folds[..., None], 0, 255)
    inside = cv2.distanceTransform(np.pad(image[..., 3], 1), cv2.DIST_L2, 3)[1:-1, 1:-1]
    image[..., 3] = np.ceil(255 * np.sqrt(np.minimum(inside / 37, 1)))
    return image


def paste_walker(
    image: Array,
    metres: Array,
    matrix: Array,
    middle: Array,
    seconds: float,
    colour: tuple[int, int, int] = (50, 60, 170),
) -> Array | None:
    """It faces the camera, with its `middle` in the optical frame, and nearer things hide it.

    Returns the left, top, right and bottom of what shows, if that is a part worth the name.
    """
    if middle[2] < 2 * _BULGE:
        return None
    drawing, scale = _drawing(np.sin(11 * seconds), colour), matrix[0, 0] / middle[2]
    corner = (matrix @ middle)[:2] / middle[2] - scale * np.array([WIDTH, HEIGHT]) / 2
    drawing[..., :3] = cv2.blur(drawing[..., :3], (2 * int(0.25 / scale / _CELL) + 1,) * 2)
    warp = np.c_[scale * _CELL * np.eye(2), corner]
    drawn = cv2.warpAffine(drawing, warp, metres.shape[::-1], flags=cv2.INTER_NEAREST)
    own = middle[2] - _BULGE / 255 * drawn[..., 3]
    shows = (drawn[..., 3] > 0) & ~((metres > 0) & (metres < own - 0.1 * middle[2]))
    image[shows], metres[shows] = drawn[shows, :3], own[shows]
    x, y, width, height = cv2.boundingRect(shows.astype(np.uint8))
    if (
        width < 0.5 * min(scale * WIDTH, metres.shape[1])
        or shows.sum() < 0.5 * (drawn[..., 3] > 0).sum()
    ):
        return None
    return np.array([x, y, x + width, y + height], float)
