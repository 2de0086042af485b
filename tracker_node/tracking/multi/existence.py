"""The probability that each track is an object, by a Bernoulli filter (Ristic, Vo, Vo and Farina).

In each frame the object may end or begin, and then the odds are multiplied by its likelihood
ratio. That is the product of one ratio for motion and one for a detector's answer.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tracker_node.foreground.evidence import PEAK
from tracker_node.foreground.weights import load_weights
from tracker_node.kernels import Array, compiled
from tracker_node.tracking.multi.features import FEATURES
from tracker_node.tracking.multi.history import is_detected

LogRatio = Callable[[Array], Array]  # from the features, for a frame that is all news

_UNITS = 32
LAYERS: dict[str, tuple[int, ...]] = {"hidden": (_UNITS, len(FEATURES)), "ratio": (1, _UNITS)}
PRIOR = -2.0  # the log-odds of a new track, before its first measurement counts
# A second. They are high because a track also slips off its object, or finds one.
_DEATH_RATE = 1.0
_BIRTH_RATE = 1.0
_CORRELATION_TIME = 0.1  # seconds over which frames tell much the same
_USUAL_COAST = 0.3  # the `coast_time` for which the ratios hold
_MISS_RATE = 6.0  # the log ratio of a second without a detection
_MOST_MISS = 2.5  # of one answer
_STEADY = 0.02  # how much rarer births and deaths are for a detected object
_HIDDEN = 0.8  # the share of that which is excused behind another track
_COVERED = FEATURES.index("covered")
# The papers' methods have nothing fitted. They count sightings, with these log ratios.
_COUNTING = {
    "matched": 0.8,
    "grouped": 0.8,
    "mean": 1.0,
    "size": 2.0,
    "travel": 1.0,
    "foreground": 1.0,
    "covered": -1.6,
    "occluded": -0.5,
}
_COUNTING_BIAS = -3.4


def fitted_ratio(weights: str) -> LogRatio:
    """`auto`'s: a network with one hidden layer."""
    found = load_weights(weights)
    layers = [found[f"{layer}.{kind}"] for layer in LAYERS for kind in ("weight", "bias")]
    return lambda features: _two_layers(features, *layers)


def counted_ratio(_: str) -> LogRatio:
    rates = np.array([_COUNTING.get(name, 0.0) for name in FEATURES])
    return lambda features: features @ rates + _COUNTING_BIAS


@compiled
def _two_layers(features: Array, hidden: Array, biases: Array, last: Array, bias: Array) -> Array:
    ratios = np.full(len(features), 1.0 * bias[0])
    for row in range(len(features)):
        for unit in range(len(hidden)):
            total = biases[unit]
            for column in range(features.shape[1]):
                total += hidden[unit, column] * features[row, column]
            ratios[row] += last[0, unit] * max(total, 0.0)
    return ratios


@compiled
def update(
    tracks: Array,
    features: Array,
    by_motion: Array,
    by_detector: Array,
    answered: float,
    coast_time: float,
    dt: float,
) -> None:
    """`by_motion` are log ratios, and `by_detector` observations over the seconds `answered`."""
    for row, each in enumerate(tracks):
        pace = _USUAL_COAST / max(coast_time, dt) if each.unseen else 1.0
        ratio = novelty(dt) * by_motion[row]
        if is_detected(each, False):  # it may be at rest
            ratio = max(ratio, 0.0)
        if each.detections:
            ratio += _by_detector(by_detector[row], answered, features[row, _COVERED])
        elapsed = pace * dt * (_STEADY if each.detections else 1.0)
        each.log_odds = (predicted(each.log_odds, elapsed) if each.age else PRIOR) + pace * ratio


@compiled
def _by_detector(seen: Any, answered: float, covered: float) -> float:
    """A detection counts by the odds of its score, but never against its track."""
    if seen.match < 0:
        return -min(_MISS_RATE * answered, _MOST_MISS) * (1 - _HIDDEN * covered)
    score = min(max(seen.cues[PEAK], 0.5), 0.99)
    return math.log(score / (1 - score))


@compiled
def novelty(dt: float) -> float:
    """The share of a frame's log ratio that counts, so that the frame rate changes little."""
    return -math.expm1(-dt / _CORRELATION_TIME)


@compiled
def predicted(log_odds: float, dt: float) -> float:
    present = 0.5 + 0.5 * math.tanh(0.5 * log_odds)
    born, died = -math.expm1(-_BIRTH_RATE * dt), -math.expm1(-_DEATH_RATE * dt)
    present += (1 - present) * born - present * died
    present = min(max(present, 1e-9), 1 - 1e-9)
    return math.log(present / (1 - present))
