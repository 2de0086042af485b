"""Boxes that may be objects: the foreground's regions, cut apart where they are groups."""

from dataclasses import dataclass

import numpy as np

from tracker_node.foreground.detector import ForegroundDetector
from tracker_node.kernels import Array, Backend
from tracker_node.tracking.size_model import SizeModel

_LEAST_CELLS = 6
_GROUP_WIDTH = 1.3  # usual widths from which a region may be a group
_LOBE_WIDTH = 0.5
_LOBE_HEIGHT = 0.6
_VALLEY_DEPTH = 0.7  # a cut needs a column at most this full, against the lower of its two peaks


@dataclass(frozen=True)
class Candidates:
    boxes: Array
    histograms: Array
    restless: Array  # the share of a candidate's cells that are not at rest

    def __len__(self) -> int:
        return len(self.boxes)


def find_candidates(
    backend: Backend, detector: ForegroundDetector, sizes: SizeModel, limit: int
) -> Candidates:
    """At most `limit` regions, the largest first."""
    table = detector.regions.measure(detector.upkeep.still)
    order = np.argsort(-table[:, 4], kind="stable")[:limit]
    order = order[table[order, 4] >= _LEAST_CELLS]
    boxes = table[order, :4].astype(np.float32)
    restless = 1 - table[order, 5] / table[order, 4]
    if sizes.ready and len(boxes):
        usual = sizes.usual_sides(boxes[:, 3])
        wide = boxes[:, 2] - boxes[:, 0] > _GROUP_WIDTH * usual[:, 0]
        if wide.any():
            pieces = [[box] for box in boxes]
            for index in np.flatnonzero(wide):
                left, _, right = table[order[index], :3].tolist()
                columns = detector.regions.columns(int(order[index]), left, right)
                pieces[index] = _cut_at_valleys(columns, left, *usual[index])
            boxes = np.array([box for group in pieces for box in group], np.float32)
            restless = np.repeat(restless, [len(group) for group in pieces])
    histograms = backend.likelihood.count_colours(
        detector.evidence.foreground, detector.colour_bins, boxes
    )
    return Candidates(boxes, histograms, restless)


def _cut_at_valleys(columns: Array, left: int, width: float, height: float) -> list[Array]:
    """Objects side by side make peaks in the cells per column; one wide object does not."""
    counts, margin = columns[0], max(round(_LOBE_WIDTH * width), 1)
    if counts.size > max(_GROUP_WIDTH * width, 2 * margin):
        peaks = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
        depths = np.where(peaks > _LOBE_HEIGHT * height, counts / peaks, 1.0)
        cut = margin + int(depths[margin:-margin].argmin())
        if depths[cut] < _VALLEY_DEPTH:
            return [
                *_cut_at_valleys(columns[:, :cut], left, width, height),
                *_cut_at_valleys(columns[:, cut:], left + cut, width, height),
            ]
    return [np.array([left, columns[1].min(), left + counts.size, columns[2].max()])]
