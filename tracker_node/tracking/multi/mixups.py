"""Giving the right ids back to objects whose tracks were mixed up in a group or behind a post.

While objects touch, their tracks go by little more than their velocities, and one may leave with
the other's object. So each keeps a portrait: its colours when it was last in the clear. An object
that comes out is compared with the portraits of all that it may have met.
"""

import math

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, assign_values, size_of
from tracker_node.kernels.arithmetic.likelihood import histogram_distance
from tracker_node.kernels.arithmetic.particles import VX, VY, X, Y
from tracker_node.tracking.multi.track_table import TrackRow

# Seconds in the clear: from which an object is judged, after which it is portrayed anew, and for
# which it may still have met another.
_JUDGED = 0.2
_PORTRAYED = 0.7
_MET = 2.0
_REMEMBERED = 3.0  # seconds for which a lost object may be the one that another's track took
_WHOLE = 0.6  # the share of its usual area from which an object shows all its colours
_NEAR = 1.2  # sizes
_BETTER_FIT = 0.17  # in histogram distance, over both objects


@compiled
def correct_mixups(
    live: Array, lost: Array, association: Array, histograms: Array, now: float, dt: float
) -> None:
    """Exchange the one pair of ids, if any, that then fit much better."""
    shown = _portray(live, association, dt)
    best, first, second = _BETTER_FIT, -1, -1
    for row, each in enumerate(live):
        if shown[row] < 0 or not each.portrayed or not _JUDGED <= each.clear <= _PORTRAYED:
            continue
        for index in range(len(live) + len(lost)):
            is_live = index < len(live)
            other = live[index] if is_live else lost[index - len(live)]
            present = is_live or (not other.at_border and now - other.seen < _REMEMBERED)
            if index != row and present and _may_have_met(each, other):
                gain = _gain(each, other, histograms[shown[row]])
                if is_live and shown[index] >= 0:
                    gain += _gain(other, each, histograms[shown[index]])
                if gain > best:
                    best, first, second = gain, row, index
    if first >= 0:
        _exchange(live[first], live[second] if second < len(live) else lost[second - len(live)])


@compiled
def _portray(live: Array, association: Array, dt: float) -> Array:
    """Keep the portraits up to date. Returns the candidate that shows each object whole, or -1."""
    shown = np.empty(len(live), np.int64)
    for row, each in enumerate(live):
        pair = association[row]
        whole = pair.alone and area_of(pair.box) > _WHOLE * each.sides[0] * each.sides[1]
        each.clear = (each.clear + dt) * (whole and each.id > 0)
        shown[row] = pair.match if whole else -1
        if each.clear > _PORTRAYED:
            _copy_histogram(each.portrait, each.histogram)
            each.portrayed = True
    return shown


@compiled
def _may_have_met(each: TrackRow, other: TrackRow) -> bool:
    reach = _NEAR * max(size_of(each.box), size_of(other.box))
    reach += each.clear * math.hypot(each.state[VX], each.state[VY])
    reach += other.clear * math.hypot(other.state[VX], other.state[VY])
    distance = math.hypot(each.state[X] - other.state[X], each.state[Y] - other.state[Y])
    return other.portrayed and other.clear < _MET and distance < reach


@compiled
def _gain(each: TrackRow, other: TrackRow, colours: Array) -> float:
    """How much better the `other`'s portrait fits the colours that `each` has now."""
    return histogram_distance(each.portrait, colours) - histogram_distance(other.portrait, colours)


@compiled
def _exchange(first: TrackRow, second: TrackRow) -> None:
    first.id, second.id, first.born, second.born = second.id, first.id, second.born, first.born
    _copy_histogram(first.histogram, second.portrait)
    _copy_histogram(second.histogram, first.portrait)
    _copy_histogram(first.portrait, first.histogram)
    _copy_histogram(second.portrait, second.histogram)


@compiled
def _copy_histogram(target: Array, source: Array) -> None:
    for stripe in range(len(source)):
        assign_values(target[stripe], source[stripe])
