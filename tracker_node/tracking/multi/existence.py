"""The probability that a track is an object, and is still there. It is kept as log-odds.

Two things make it up. The `evidence` says how much more the track is like an object than like the
clutter around it. The `absence` grows while it should be seen and is not, as in a Bernoulli filter,
and fades when it is seen again. `life.py` decides everything by their difference.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker_node.foreground.cues import (
    DISTINCT,
    FAMILIAR,
    FLOWED,
    MOVING,
    PARALLAX,
    RESTING,
    SHADOWY,
)
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, is_odd, is_whole, shared_area, size_of
from tracker_node.tracking.multi.track_table import TrackRow

CERTAIN = 6.0  # no track is surer, so that any can end
CONFIRMED = 0.0
ENDED = -1.3
DROPPED = -9.0  # a track without an id costs little, and may yet turn out well
NEWBORN = -1.0  # motion takes two frames to show


class Weights(NamedTuple):
    """What each kind of evidence is worth. The first five follow `foreground.cues.CUES`."""

    familiar: float = 4.2
    shadowy: float = 1.5
    hollow: float = 3.0
    unrest: float = 3.5
    resting: float = 3.3
    # For each factor of e.
    size: float = 1.8
    age: float = 1.1
    shrinkage: float = 3.0
    flat: float = 8.0
    distinct: float = 5.0
    # For a track that is wholly so.
    fragment: float = 2.0
    undersized: float = 1.5


WEIGHTS = Weights()
# Where there is flow, `flow_odds.py` stands in for the cues and the size, and history counts so.
_WITH_FLOW = Weights(age=1.6, shrinkage=1.2, fragment=5.0)
_TRAVEL = 0.6  # only with flow, since a box also travels when it hops from leaf to leaf
_NAMED_FRAGMENT = 0.3  # the share of that weight for a track with an id, which a crowd may enclose
_STANDING = 4.0  # against a track whose whole motion parallax explains
_NO_SPEED = 0.1  # of the cue `moving`
_USUAL_CUES = (0.25, 0.1, 0.4, 0.4, 0.2)  # an object's, which count neither way
_PRIOR = -1.6  # of a new track with those cues, and of the usual size
# Whatever moves in the first frame leaves a ghost, so familiar colours count for more at first.
_GHOSTS = 7.0
_GHOST_TIME = 0.5  # seconds
_USUAL_SIZE = 0.05  # in frame sizes
_LARGE = 5.0  # usual sizes past which size says no more
_FLAT = 4.5  # widths to a height, past which a box is likelier a road marking or a ripple
_STANDS_OUT = 0.6  # the cue `distinct`, from which a box has more in it than most clutter
_MOST_DISTINCT = 0.7  # how far past that it counts
_HOPELESS = -6.0  # a candidate with lower odds starts no track
_LARGEST_REST = 0.7  # nor does one that is more at rest
# Frames within this time, or this many sizes, of each other are one look. Later ones add up.
_LOOK_TIME = 0.1
_LOOK_TRAVEL = 0.1
_PAUSE = 0.2  # seconds
_OLD = 2.0  # seconds past which age says no more
_STAYING = 0.4  # how fast doubts grow while a track goes nowhere
_TRUST = 0.1  # how fast they fade with each size that it travels
_FRINGE = 0.3  # sizes around an object in which something smaller is likely a part of it
_SMALLER = 0.7

# How fast absence grows, against the rate that ends a sure track in `coast_time`.
_MISSED_TENTATIVE = 2.0
_MISSED_LEAVING = 5.0
_MISSED_HIDDEN = 0.12
_MISSED_SHARING = 0.3
_RECOVERY = 0.2  # seconds

_SURE_SCORE = 0.9  # a detector's that confirms an object at once
_SIGHTING = 2.5  # what each further detection is worth
_UNDETECTED = 0.3  # like the rates above


@compiled
def are_hopeful(
    boxes: Array, cues: Array, flow_odds: Array, weights: Weights, frame_size: float
) -> Array:
    """Which candidates are worth a track."""
    hopeful = np.empty(len(boxes), np.bool_)
    for row, box in enumerate(boxes):
        odds = _prior(box, weights, frame_size) + _look(cues[row], weights)
        odds = flow_odds[row] if cues[row, FLOWED] else odds
        hopeful[row] = odds > _HOPELESS and cues[row, RESTING] < _LARGEST_REST
    return hopeful


@compiled
def weigh_motion(
    live: Array,
    flow_odds: Array,
    weights: Weights,
    sizes: Array,
    frame_size: float,
    coast_time: float,
    now: float,
    dt: float,
) -> None:
    for row, each in enumerate(live):
        look, fragment = _look(each.cues, weights), _share_in_larger(each, live)
        each.apart += dt * (each.alone == now) * (1 - fragment)
        if look < 0:
            look *= 1 + _STAYING * math.log1p(now - each.advanced)
            look /= 1 + _TRUST * each.travelled
        ghost = _GHOSTS * each.cues[FAMILIAR] * math.exp(-now / _GHOST_TIME)
        distinct = weights.distinct * _distinctness(each, frame_size)
        evidence = _prior(each.box, weights, frame_size) + look - ghost + distinct
        evidence += _history(each, weights, fragment, sizes, now)
        flowed = each.cues[FLOWED]
        if flowed:
            fragment *= _NAMED_FRAGMENT if each.id else 1.0
            travel = _TRAVEL * math.log1p(each.travelled / _LOOK_TRAVEL)
            by_flow = flow_odds[row] + travel + _history(each, _WITH_FLOW, fragment, sizes, now)
            # A tree lasts, travels and stands out too, so those count only with its own motion.
            standing = (each.cues[PARALLAX] / (each.cues[MOVING] + _NO_SPEED)) ** 2
            progress = travel + _maturity(each, _WITH_FLOW, now)
            by_flow += (1 - standing) ** 2 * distinct - standing * progress
            by_flow -= _STANDING * standing**2
            evidence += flowed * (by_flow - evidence)
        _update(each, evidence, _miss_rate(each, sizes, now), coast_time, dt)


@compiled
def weigh_detections(live: Array, coast_time: float, dt: float) -> None:
    for each in live:
        evidence = _logit(each.score) - _logit(_SURE_SCORE) + _SIGHTING * (each.sightings - 1)
        if each.id == 0 and each.misses:
            evidence = DROPPED
        elif each.id > 0:
            evidence = max(evidence, CONFIRMED)
        _update(each, evidence, 0.0 if each.visible else _UNDETECTED, coast_time, dt)


@compiled
def _update(
    each: TrackRow, evidence: float, miss_rate: float, coast_time: float, dt: float
) -> None:
    if miss_rate:
        each.absence += miss_rate * (CERTAIN - ENDED) * dt / max(coast_time, 1e-3)
    else:
        each.absence *= math.exp(-dt / _RECOVERY)
    each.evidence = min(evidence, CERTAIN)
    each.log_odds = each.evidence - each.absence


@compiled
def _prior(box: Array, weights: Weights, frame_size: float) -> float:
    """Most clutter is small."""
    return _PRIOR + weights.size * math.log(min(size_of(box) / frame_size / _USUAL_SIZE, _LARGE))


@compiled
def _look(cues: Array, weights: Weights) -> float:
    # Few objects have no colour of their own at all, while every ghost and every leaf is so.
    total = weights.familiar * math.log((1.02 - cues[FAMILIAR]) / (1.02 - _USUAL_CUES[FAMILIAR]))
    for cue in range(1, len(_USUAL_CUES)):
        total += weights[cue] * (_USUAL_CUES[cue] - cues[cue])
    return total


@compiled
def _distinctness(each: TrackRow, frame_size: float) -> float:
    """It counts only as far as the box is neither a speck nor a shadow, which stand out too."""
    shown = min(area_of(each.box) / (_USUAL_SIZE * frame_size) ** 2, 1.0) * (1 - each.cues[SHADOWY])
    return shown * min(max(each.cues[DISTINCT] - _STANDS_OUT, 0.0), _MOST_DISTINCT)


@compiled
def _maturity(each: TrackRow, weights: Weights, now: float) -> float:
    # Time counts only while it gets somewhere: a stain lasts too.
    lasted = min(min(now, each.advanced + _PAUSE) - each.born, _OLD)
    return weights.age * math.log1p(lasted / _LOOK_TIME)


@compiled
def _history(each: TrackRow, weights: Weights, fragment: float, sizes: Array, now: float) -> float:
    flat = math.log((each.box[2] - each.box[0]) / (each.box[3] - each.box[1]) / _FLAT)
    return (
        _maturity(each, weights, now)
        - weights.shrinkage * math.log(max(each.peak_size / size_of(each.box), 1.0))
        - weights.flat * max(flat, 0.0)
        - weights.fragment * fragment
        - weights.undersized * is_odd(sizes, each.box)
    )


@compiled
def _miss_rate(each: TrackRow, sizes: Array, now: float) -> float:
    if each.matched == now and each.visible:
        return 0.0
    if each.id == 0:
        return _MISSED_TENTATIVE
    if not each.visible:
        return _MISSED_LEAVING if each.at_border else 1.0
    if each.covered or each.at_border or is_odd(sizes, each.box):
        return _MISSED_HIDDEN
    # It shares a region. One object explains that as well, unless this has a history of its own.
    return 0.0 if is_whole(sizes, each.box) else _MISSED_SHARING / (1 + each.apart)


@compiled
def _share_in_larger(each: TrackRow, live: Array) -> float:
    shared = 0.0
    for other in live:
        box, size = other.box, size_of(other.box)
        if other.id > 0 and size > size_of(each.box):
            fringe = _FRINGE * size * (size_of(each.box) < _SMALLER * size)
            grown = box[0] - fringe, box[1] - fringe, box[2] + fringe, box[3] + fringe
            shared += shared_area(each.box, grown)
    return min(shared / area_of(each.box), 1.0)


@compiled
def _logit(probability: float) -> float:
    return math.log((probability + 1e-3) / (1.001 - probability))
