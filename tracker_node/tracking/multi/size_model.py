"""How large objects usually are at each image row, learnt from the scene itself."""

import numpy as np

from tracker_node.kernels import Array, compiled

_SAMPLES = 400
_SAMPLE_EVERY = 0.25  # seconds, for each object
_LEAST_SAMPLES = 12
_REFIT_GROWTH = 0.2  # the share of new samples that is worth a new fit
_LARGEST_SCATTER = 0.15  # the median relative error above which objects have no usual size


class SizeModel:
    """Width and height as straight lines in the row of an object's lower edge.

    That is what perspective does to like objects on flat ground. `line` holds both sides at row 0,
    then their slopes. Where the objects are of many sizes the fit is poor, and it is NaN.
    """

    def __init__(self, rows: int) -> None:
        self._rows = rows
        self._samples = np.zeros((_SAMPLES, 3))  # a ring of bottom, width and height
        self._count = self._fitted = 0
        self.line = np.full((2, 2), np.nan)

    def learn(self, live: Array, association: Array, now: float) -> None:
        self._count = _sample(live, association, self._samples, self._count, now)
        held = min(self._count, _SAMPLES)
        if held >= _LEAST_SAMPLES and self._count - self._fitted > _REFIT_GROWTH * held:
            self._fitted = self._count
            self._fit(*self._samples[:held].T)

    def _fit(self, bottoms: Array, widths: Array, heights: Array) -> None:
        rows, fitted = bottoms / self._rows, np.full(len(heights), np.median(heights))
        for _ in range(4):
            weights = 1 / (1 + ((heights / fitted - 1) / 0.1) ** 2) ** 2
            weights /= weights.sum()
            row, height = weights @ rows, weights @ heights
            slope = (weights @ ((rows - row) * heights)) / (weights @ (rows - row) ** 2 + 1e-4)
            fitted = np.maximum(height + slope * (rows - row), 1.0)
        aspect, scatter = np.median([widths / heights, np.abs(heights / fitted - 1)], axis=1)
        line = np.outer([height - slope * row, slope / self._rows], [aspect, 1.0])
        self.line[:] = line if scatter < _LARGEST_SCATTER else np.nan


@compiled
def _sample(live: Array, association: Array, samples: Array, count: int, now: float) -> int:
    for row, each in enumerate(live):
        plain = each.id > 0 and each.alone == now and not each.at_border
        if plain and now - each.sampled > _SAMPLE_EVERY:
            box, sample = association[row].box, samples[count % len(samples)]
            sample[0], sample[1], sample[2] = box[3], box[2] - box[0], box[3] - box[1]
            each.sampled, count = now, count + 1
    return count
