"""How much a box is like an object, as log-odds, where the flow has been measured.

A moving camera's background is young and never quite in register, so change alone says little.
What counts is moving in a way that the scene cannot, against calm surroundings.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.foreground import cues as cue
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, shared_area, size_of
from tracker_node.tracking.multi.track_table import TrackRow


class FlowWeights(NamedTuple):
    """What each kind of evidence is worth. Most are named after a cue."""

    independent: float = 4.5
    moving: float = 1.9
    turbulent: float = 4.0
    familiar: float = 1.7
    shadowy: float = 5.0
    unrest: float = 3.0
    resting: float = 3.6
    size: float = 1.3  # for each factor of e
    pole: float = 7.0  # parallax, for each factor of e by which a box is slender
    mast: float = 8.0  # for each factor of e by which it is taller than any object
    cast: float = 10.0  # being more shadowy than an object beside it


FLOW_WEIGHTS = FlowWeights()
_FLOW_PRIOR = -3.0
_USUAL_FAMILIAR = 0.25
_USUAL_UNREST = 0.8  # misregistration alone makes this much
_USUAL_SIZE = 0.05  # in frame sizes
_LARGE = 5.0  # usual sizes past which size says no more
_SLENDER = 2.0  # the ratio of its sides from which a box is so
_TALLEST = 4.0  # heights to a width
_LEAST_FLOWED = 1e-3


@compiled
def of_candidates(boxes: Array, cues: Array, weights: FlowWeights, frame_size: float) -> Array:
    odds = np.empty(len(boxes))
    for row, box in enumerate(boxes):
        odds[row] = _odds(box, cues[row], weights, frame_size)
    return odds


@compiled
def of_tracks(live: Array, weights: FlowWeights, frame_size: float) -> Array:
    odds = np.zeros(len(live))
    for row, each in enumerate(live):
        if each.cues[cue.FLOWED] > _LEAST_FLOWED:
            own = _odds(each.box, each.cues, weights, frame_size)
            odds[row] = own - weights.cast * _cast_by_another(each, live)
    return odds


@compiled
def _odds(box: Array, cues: Array, weights: FlowWeights, frame_size: float) -> float:
    tall = math.log((box[3] - box[1]) / (box[2] - box[0]))
    slender = abs(tall) - math.log(_SLENDER)
    motion = (
        weights.independent * cues[cue.INDEPENDENT]
        + weights.moving * cues[cue.MOVING]
        - weights.turbulent * cues[cue.TURBULENT]
        - weights.pole * cues[cue.PARALLAX] * max(slender, 0.0)
    )
    return (
        _FLOW_PRIOR
        + motion / max(cues[cue.FLOWED], _LEAST_FLOWED)  # the mean over the frames that had flow
        + weights.size * math.log(min(size_of(box) / frame_size / _USUAL_SIZE, _LARGE))
        + weights.familiar * math.log((1.02 - cues[cue.FAMILIAR]) / (1.02 - _USUAL_FAMILIAR))
        - weights.mast * max(tall - math.log(_TALLEST), 0.0)
        - weights.shadowy * cues[cue.SHADOWY]
        - weights.unrest * max(cues[cue.UNREST] - _USUAL_UNREST, 0.0)
        - weights.resting * cues[cue.RESTING]
    )


@compiled
def _cast_by_another(each: TrackRow, live: Array) -> float:
    """From 0 to 1. A shadow moves as truly as its owner, which is never far from it."""
    most = 0.0
    for other in live:
        darker = each.cues[cue.SHADOWY] - other.cues[cue.SHADOWY]
        if other.id > 0 and darker > 0:
            box = other.box
            reach = max(box[2] - box[0], box[3] - box[1])
            around = box[0] - reach, box[1] - reach, box[2] + reach, box[3] + reach
            most = max(most, darker * shared_area(each.box, around) / area_of(each.box))
    return most
