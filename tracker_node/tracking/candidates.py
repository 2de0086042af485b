"""Boxes that may be objects: the foreground's regions, with groups cut and fragments joined."""

from dataclasses import dataclass

import numpy as np

from tracker_node.appearance.histograms import bhattacharyya_distances
from tracker_node.filters import boxes as box_math
from tracker_node.foreground.detector import ForegroundDetector
from tracker_node.kernels import Array, tables
from tracker_node.tracking.groups import cut_groups
from tracker_node.tracking.size_model import SizeModel

_LEAST_CELLS = 6
_ALIGNED = 0.2  # how far two fragments' sides may be out of line, as a share of their breadth
_WIDEST_GAP = 0.4  # as a share of the joined length
_CAMOUFLAGE = 0.6  # the histogram distance below which the ground between them could hide them


@dataclass(frozen=True)
class Candidates:
    boxes: Array
    histograms: Array
    restless: Array  # the share of a candidate's cells that are not at rest
    novelty: Array  # the share whose colour is nowhere in the background nearby
    whole: Array  # whether it is about as large as the scene's usual object, or larger

    def __len__(self) -> int:
        return len(self.boxes)


def find_candidates(detector: ForegroundDetector, sizes: SizeModel, limit: int) -> Candidates:
    """From the `limit` largest regions, the largest first."""
    table = detector.regions.measure(detector.upkeep.still)
    regions = np.argsort(-table[:, 4], kind="stable")[:limit]
    regions = regions[table[regions, 4] >= _LEAST_CELLS]
    boxes, sources = cut_groups(detector.regions, regions, table[regions], sizes)
    histograms = detector.histograms(boxes)
    kept = _join_camouflaged(detector, boxes, histograms, sizes)
    boxes, sources = boxes[kept], sources[kept]
    restless = 1 - table[sources, 5] / table[sources, 4]
    return Candidates(
        boxes, histograms[kept], restless, detector.novelty(boxes), sizes.are_whole(boxes)
    )


def _join_camouflaged(
    detector: ForegroundDetector, boxes: Array, histograms: Array, sizes: SizeModel
) -> Array:
    """Join, in place, boxes that line up across ground of their own colour. Returns those kept."""
    kept, untouched = np.ones((2, len(boxes)), bool)
    for first, second, axis in tables.aligned_pairs(boxes, 1 - _ALIGNED, _WIDEST_GAP):
        pair = [first, second]
        if not untouched[pair].all() or sizes.are_whole(boxes[pair]).all():
            continue
        joined = box_math.union(*boxes[pair])
        gap = joined.copy()
        gap[axis], gap[axis + 2] = boxes[first, axis + 2], boxes[second, axis]
        ground = detector.histograms(gap[None], only_foreground=False)
        if (
            bhattacharyya_distances(_unstriped(ground), _unstriped(histograms[pair])).max()
            < _CAMOUFLAGE
        ):
            boxes[min(pair)], kept[max(pair)] = joined, False
            untouched[pair] = False
            histograms[min(pair)] = detector.histograms(joined[None])[0]
    return kept


def _unstriped(histograms: Array) -> Array:
    return np.broadcast_to(histograms.mean(axis=1, keepdims=True), histograms.shape)
