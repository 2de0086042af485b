"""How large objects usually are at each image row, learnt from the scene itself."""

from collections import deque

import numpy as np

from tracker_node.kernels import Array

_WHOLE = 0.6
_SAMPLES = 400
_LEAST_SAMPLES = 12
_REFIT_GROWTH = 0.2  # the share of new samples that is worth a new fit
_LARGEST_SCATTER = 0.15  # the median relative error above which objects have no usual size


class SizeModel:
    """Width and height as straight lines in the row of an object's lower edge.

    That is what perspective does to like objects on flat ground. Where the objects are of many
    sizes the fit is poor, and the model predicts nothing.
    """

    def __init__(self, rows: int) -> None:
        self._rows = rows
        self._samples: deque[tuple[float, float, float]] = deque(maxlen=_SAMPLES)
        self._fresh = 0
        self._line: Array | None = None

    @property
    def ready(self) -> bool:
        return self._line is not None

    def add(self, bottom: float, width: float, height: float) -> None:
        self._samples.append((bottom / self._rows, width, height))
        self._fresh += 1
        if len(self._samples) >= _LEAST_SAMPLES and self._fresh > _REFIT_GROWTH * len(
            self._samples
        ):
            self._fresh = 0
            self._fit()

    def usual_sides(self, bottoms: Array) -> Array:
        """(boxes, 2): width and height. Only for a model that is `ready`."""
        assert self._line is not None
        return np.maximum(self._line[0] + bottoms[:, None] / self._rows * self._line[1], 1.0)

    def usual_height(self, bottom: float) -> float:
        return float(self.usual_sides(np.array([bottom]))[0, 1])

    def are_whole(self, boxes: Array) -> Array:
        """Which boxes are too large to be a fragment of the usual object. None, at first."""
        if not self.ready:
            return np.zeros(len(boxes), bool)
        return np.all(boxes[:, 2:] - boxes[:, :2] > _WHOLE * self.usual_sides(boxes[:, 3]), axis=1)

    def _fit(self) -> None:
        samples = np.array(self._samples)
        rows, heights = samples[:, 0], samples[:, 2]
        fitted = np.full(len(rows), np.median(heights))
        for _ in range(4):
            weights = 1 / (1 + ((heights / fitted - 1) / 0.1) ** 2) ** 2
            weights /= weights.sum()
            row, height = weights @ rows, weights @ heights
            slope = (weights @ ((rows - row) * heights)) / (weights @ (rows - row) ** 2 + 1e-4)
            fitted = np.maximum(height + slope * (rows - row), 1.0)
        aspect = np.median(samples[:, 1] / heights)
        scatter = np.median(np.abs(heights / fitted - 1))
        line = np.outer([height - slope * row, slope], [aspect, 1.0]).astype(np.float32)
        self._line = line if scatter < _LARGEST_SCATTER else None
