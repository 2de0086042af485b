"""What a box's pixels say of whether it holds an object. Each cue is higher for clutter."""

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.evidence import Evidence
from tracker_node.kernels import Array, Backend, compiled

CUES = (
    "familiar",  # the share of its foreground whose colour the background nearby has too
    "shadowy",  # from 0 to 1: how nearly all of it could be a shadow
    "hollow",  # the share of the box that is not foreground
    "unrest",  # how much the background around it usually varies, on a log scale
    "busy",  # the share of its surroundings that is foreground too
    "resting",  # the share of its foreground that is not changing
)
FAMILIAR, RESTING = CUES.index("familiar"), CUES.index("resting")

# As multiples of the contrast floor.
_SAME_COLOUR = 1.0
_NEW_COLOUR = 3.0
# The cells by which the background may have been moved about.
_SWAY = 2
_PARALLAX = 4
_OPAQUE = 0.22  # the share of opaque cells from which nothing is taken for a shadow
# Past these a box is no more like an object: a ghost's sliver is fuller, and lies on calmer ground.
_FULL = 0.75
_CALM = 0.1
_SENSOR_NOISE = 0.5  # the share of the whole view's unrest that says nothing of a place


class CueReader:
    def __init__(
        self,
        backend: Backend,
        bands: Array,
        coloured: bool,
        background: BackgroundModel,
        evidence: Evidence,
    ) -> None:
        self._kernels, self._bands, self._coloured = backend.regions, bands, coloured
        self._background, self._evidence = background, evidence

    def read(self, boxes: Array, resting: Array, still: bool) -> Array:
        """(boxes, CUES). `resting` is that cue; `still` says whether the camera is."""
        background, foreground = self._background, self._evidence.foreground
        gain, _, floor = background.test
        novelty = np.empty(len(boxes), np.float32)
        self._kernels.measure_novelty(
            foreground,
            self._bands,
            background.means[0],
            self._coloured,
            (gain, _SAME_COLOUR * floor, _NEW_COLOUR * floor),
            _SWAY if still else _PARALLAX,
            boxes,
            novelty,
        )
        survey = np.empty((len(boxes), 5), np.float32)
        self._kernels.survey_boxes(
            foreground, self._evidence.opaque, background.variances[0][0], boxes, survey
        )
        return _as_cues(novelty, survey, resting)


@compiled
def _as_cues(novelty: Array, survey: Array, resting: Array) -> Array:
    cues = np.empty((len(novelty), len(CUES)), np.float32)
    for row in range(len(cues)):
        filled, opaque, unrest, busy, everywhere = survey[row]
        shadowy, unrest = max(1 - opaque / _OPAQUE, 0.0), unrest - _SENSOR_NOISE * everywhere
        cues[row, 0], cues[row, 1], cues[row, 2] = 1 - novelty[row], shadowy, 1 - min(filled, _FULL)
        cues[row, 3], cues[row, 4], cues[row, RESTING] = max(unrest, _CALM), busy, resting[row]
    return cues
