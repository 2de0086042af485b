"""What a box's pixels say of whether it holds an object."""

import math

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.foreground.evidence import Evidence
from tracker_node.kernels import Array, Backend, compiled

CUES = (
    # From the change, each higher for clutter.
    "familiar",  # the share of its foreground whose colour the background nearby has too
    "shadowy",  # from 0 to 1: how nearly all of it could be a shadow
    "hollow",  # the share of the box that is not foreground
    "unrest",  # how much the background around it usually varies, on a log scale
    "resting",  # the share of its foreground that is not changing
    # From the frame alone.
    "distinct",  # how much stronger its edges are than those around it, on a log scale
    # From the flow, and 0 without it. Speeds are sigmas on a log scale.
    "flowed",  # 1 if it was measured
    "moving",  # the speed of its foreground against the scene
    "independent",  # the share of its foreground whose motion no parallax explains
    "parallax",  # how much of that speed parallax does explain
    "turbulent",  # the speed of its surroundings
    "vx",  # its velocity, in cells a second
    "vy",
)
FAMILIAR, SHADOWY, HOLLOW, UNREST, RESTING, DISTINCT = range(6)
FLOWED, MOVING, INDEPENDENT, PARALLAX, TURBULENT, FLOW_X, FLOW_Y = range(6, len(CUES))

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
_PLAIN = 1.0  # grey levels a cell, under which a slope is noise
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
        self._backend, self._bands, self._coloured = backend, bands, coloured
        self._background, self._evidence = background, evidence

    def read(self, boxes: Array, resting: Array, flow: Array | None, still: bool) -> Array:
        """(boxes, CUES). `resting` and `flow` are those cues, and `still` is of the camera."""
        background, foreground = self._background, self._evidence.foreground
        gain, _, floor = background.test
        novelty, survey = np.empty(len(boxes), np.float32), np.empty((len(boxes), 6), np.float32)
        with self._backend.deferring():
            self._backend.regions.measure_novelty(
                foreground,
                self._bands,
                background.means[0],
                self._coloured,
                (gain, _SAME_COLOUR * floor, _NEW_COLOUR * floor),
                _SWAY if still else _PARALLAX,
                boxes,
                novelty,
            )
            self._backend.regions.survey_boxes(
                foreground,
                self._evidence.opaque,
                background.variances[0][0],
                self._bands[0],
                boxes,
                survey,
            )
        self._backend.collect()
        cues = _as_cues(novelty, survey, resting)
        if flow is not None:
            cues[:, FLOWED:] = flow
        return cues


@compiled
def _as_cues(novelty: Array, survey: Array, resting: Array) -> Array:
    cues = np.zeros((len(novelty), len(CUES)), np.float32)
    for row in range(len(cues)):
        filled, opaque, slope, unrest, slope_around, everywhere = survey[row]
        shadowy, unrest = max(1 - opaque / _OPAQUE, 0.0), unrest - _SENSOR_NOISE * everywhere
        own = cues[row]
        own[FAMILIAR], own[SHADOWY], own[HOLLOW] = 1 - novelty[row], shadowy, 1 - min(filled, _FULL)
        own[UNREST], own[RESTING] = max(unrest, _CALM), resting[row]
        own[DISTINCT] = math.log((slope + _PLAIN) / (slope_around + _PLAIN))
    return cues
