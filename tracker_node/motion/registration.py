"""How the whole view moved between two small grey images.

A homography here maps pixel indices (x, y) of the first image to those of the second.
"""

from typing import NamedTuple

import cv2
import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import assign_values
from tracker_node.kernels.arithmetic.corners import FATE, FOUND
from tracker_node.motion.homography import IDENTITY, mapped, pan_and_deformation, reach

_TILES = 140
_RIM = 2  # of the coarse image, where no corner is taken
_WINDOW = (11, 11)
_LEVELS = 3
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 12, 0.02)
_FLATTEST = 2e-6  # the corner strength under which a tile has nothing to hold on to
_TOLERANCE = 0.5  # pixels
_ROUGH_TOLERANCE = 1.5
_LOOSE_TOLERANCE = 2.0
_BLUR_SHARE = 0.04  # of the move, by which a fast camera's points are less exact
_MOST_DRAWS = 200
_LEAST_POINTS = 12
_LEAST_AGREEMENT = 0.25
_LARGEST_DEFORMATION = 0.25  # as a share of the image, besides the shift


class Fit(NamedTuple):
    homography: Array
    agreement: float  # the share of the points that it explains
    resting: float  # the share of the points that did not move at all
    inliers: Array  # which of the points that were found
    residuals: Array  # their motion beyond the homography's

    @property
    def scatter(self) -> float:
        """How far noise moves the typical point."""
        return float(np.median(np.hypot(*self.residuals.T)))


def spread_corners(image: Array, count: int = _TILES) -> Array:
    """The best corner in each of about `count` tiles. So a busy tree cannot outvote the ground."""
    coarse = cv2.pyrDown(image)
    strength = cv2.cornerMinEigenVal(coarse, 3)
    return _strongest_in_tiles(strength, tile_side(strength[_RIM:-_RIM, _RIM:-_RIM].size, count))


def tile_side(area: int, count: int = _TILES) -> int:
    return max(int((area / count) ** 0.5), 2)


@compiled
def _strongest_in_tiles(strength: Array, side: int) -> Array:
    rows, columns = (strength.shape[0] - 2 * _RIM) // side, (strength.shape[1] - 2 * _RIM) // side
    points, count = np.empty((max(rows, 0) * max(columns, 0), 2), np.float32), 0
    for top in range(_RIM, _RIM + rows * side, side):
        for left in range(_RIM, _RIM + columns * side, side):
            best = _FLATTEST
            for y in range(top, top + side):
                for x in range(left, left + side):
                    if strength[y, x] > best:
                        best, points[count, 0], points[count, 1] = strength[y, x], 2 * x, 2 * y
            count += best > _FLATTEST
    return points[:count]


def outside(points: Array, boxes: Array) -> Array:
    """The rows whose x and y lie in none of the boxes (left, top, right, bottom)."""
    return _outside(np.ascontiguousarray(points, np.float32), np.ascontiguousarray(boxes, float))


@compiled
def _outside(points: Array, boxes: Array) -> Array:
    kept, count = np.empty_like(points), 0
    for point in points:
        x, y, free = point[0], point[1], True
        for box in boxes:
            free &= not (box[0] < x < box[2] and box[1] < y < box[3])
        assign_values(kept[count], point)
        count += free
    return kept[:count]


def flow(before: Array, after: Array, points: Array, guesses: Array) -> tuple[Array, Array]:
    """Where points went, and which of them were found."""
    found, status, _ = cv2.calcOpticalFlowPyrLK(
        before,
        after,
        np.ascontiguousarray(points),
        np.array(guesses, np.float32, order="C"),
        winSize=_WINDOW,
        maxLevel=_LEVELS,
        criteria=_STOP,
        flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
    )
    return found.reshape(-1, 2), status.ravel() > 0


def register(
    before: Array,
    after: Array,
    points: Array,
    guess: Array,
    least_agreement: float = _LEAST_AGREEMENT,
) -> Fit | None:
    """None when no plausible motion explains enough of the points."""
    if len(points) < _LEAST_POINTS:
        return None
    # Optical flow takes a change of exposure for motion.
    brightness = cv2.mean(before)[0] / max(cv2.mean(after)[0], 1.0)
    found, kept = flow(
        before, cv2.convertScaleAbs(after, alpha=brightness), points, mapped(guess, points)
    )
    return _fit(points[kept], found[kept], len(points), guess, before.shape, least_agreement, False)


def register_corners(
    corners: Array, guess: Array, shape: tuple[int, ...], least_agreement: float
) -> Fit | None:
    """As `register`, of the rows that `CornerFlow` has followed.

    A jolt blurs the frame and bends its rows. A fit that is less exact will then do, if twice as
    many points agree on it.
    """
    followed = corners[corners[:, FATE] == FOUND]
    points = np.ascontiguousarray(followed[:, :2])
    return _fit(
        points, points + followed[:, 2:4], len(corners), guess, shape, least_agreement, True
    )


def consensus(points: Array, found: Array, tolerance: float) -> Array | None:
    """The homography that takes the most `points` to where they were `found`."""
    fitted, _ = cv2.findHomography(points, found, cv2.USAC_FAST, tolerance, maxIters=_MOST_DRAWS)
    return fitted if fitted is not None and np.isfinite(fitted).all() else None


def _fit(
    points: Array,
    found: Array,
    given: int,
    guess: Array,
    shape: tuple[int, ...],
    least_agreement: float,
    rough: bool,
) -> Fit | None:
    if len(points) < _LEAST_POINTS:
        return None
    needed = max(_LEAST_POINTS, least_agreement * given)
    fine = min(_TOLERANCE + rough * _BLUR_SHARE * reach(guess, shape), _ROUGH_TOLERANCE)
    for tolerance, factor in ((fine, 1), (_ROUGH_TOLERANCE, 2))[: 1 + rough]:
        homography = consensus(points, found, tolerance)
        if homography is not None:
            residuals, inliers, agreeing, resting = _compare(
                points, found, mapped(homography, points), tolerance
            )
            if agreeing >= factor * needed:
                break
    else:
        return None
    if not _is_plausible(homography, shape):
        return None
    return Fit(homography, agreeing / given, resting / given, inliers, residuals)


@compiled
def _compare(
    points: Array, found: Array, fitted: Array, tolerance: float
) -> tuple[Array, Array, int, int]:
    """The residuals, which points agree with the fit, how many do, and how many stayed put."""
    residuals, inliers = np.empty_like(fitted), np.empty(len(points), np.bool_)
    agreeing = resting = 0
    for row in range(len(points)):
        x, y = found[row, 0], found[row, 1]
        residuals[row, 0], residuals[row, 1] = x - fitted[row, 0], y - fitted[row, 1]
        inliers[row] = residuals[row, 0] ** 2 + residuals[row, 1] ** 2 <= tolerance**2
        agreeing += inliers[row]
        resting += max(abs(x - points[row, 0]), abs(y - points[row, 1])) < _TOLERANCE / 2
    return residuals, inliers, agreeing, resting


def recover(before: Array, after: Array, points: Array, guess: Array) -> Fit | None:
    """A slower and looser fit, for a jerk too large for `register`, or for water."""
    if len(points) < _LEAST_POINTS:
        return None
    window = cv2.createHanningWindow(before.shape[::-1], cv2.CV_32F)
    for start in guess, IDENTITY:
        images = (each.astype(np.float32) for each in (before, moved_back(after, start)))
        x, y = cv2.phaseCorrelate(next(images), next(images), window)[0]
        fit = _refit(before, after, points, start @ np.array([[1, 0, x], [0, 1, y], [0, 0, 1]]))
        fit = fit and _refit(before, after, points, fit.homography)
        if fit and fit.inliers.sum() >= max(_LEAST_POINTS, _LEAST_AGREEMENT * len(points)):
            return fit
    return None


def _refit(before: Array, after: Array, points: Array, guess: Array) -> Fit | None:
    """Follows the points into the second image with the `guess` undone, which flow finds easier."""
    found, kept = flow(before, moved_back(after, guess), points, points)
    found = mapped(guess, found).astype(np.float32)
    kept &= ((found > 0) & (found < before.shape[::-1])).all(axis=1)
    if kept.sum() < _LEAST_POINTS:
        return None
    homography = consensus(points[kept], found[kept], 2 * _LOOSE_TOLERANCE)
    if homography is None or not _is_plausible(homography, before.shape):
        return None
    residuals = found[kept] - mapped(homography, points[kept])
    inliers = np.hypot(*residuals.T) <= _LOOSE_TOLERANCE
    return Fit(homography, float(inliers.sum()) / len(points), 0.0, inliers, residuals)


def moved_back(image: Array, homography: Array) -> Array:
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpPerspective(
        image, homography, image.shape[::-1], None, flags, cv2.BORDER_REPLICATE
    )


def _is_plausible(homography: Array, shape: tuple[int, ...]) -> bool:
    return pan_and_deformation(homography, shape)[1] < _LARGEST_DEFORMATION * max(shape)
