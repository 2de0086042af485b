"""What each object learns of itself from a frame."""

import math

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.cues import FLOWED, MOVING, PARALLAX, RESTING
from tracker_node.kernels import Array, Edges, compiled
from tracker_node.kernels.arithmetic.boxes import (
    area_of,
    assign_values,
    box_of,
    shift_between,
    size_of,
    touches_border,
)
from tracker_node.tracking.multi.track_table import TrackRow

_LEAST_FILL = 0.15  # the share of a box that must be foreground for the object to be visible
_LEAST_OWN = 0.2
_STEP = 0.1  # sizes of new ground that count as going somewhere
_PEAK_FADE = 0.3  # for each size travelled, since a thing may turn or go away
_AT_REST = 0.9  # the share of an object's cells
_MISFIT = 1.4  # a ratio of areas
_GROWING_TIME = 0.35
_SHRINKING_TIME = 0.7
# Seconds over which each is averaged.
_CUE_MEMORY = 0.5
_SLOWING_MEMORY = 1.5  # an object may pause, and its flow fails now and then
_SIDES_MEMORY = 0.8
_COLOUR_MEMORY = 2.0


@compiled
def take_estimates(
    live: Array, means: Array, covariances: Array, effective: Array, view: Edges, now: float
) -> None:
    for index, each in enumerate(live):
        assign_values(each.state, means[index])
        assign_values(each.box, box_of(each.state))
        for row in range(covariances.shape[1]):
            assign_values(each.covariance[row], covariances[index, row])
        each.effective, each.at_border = effective[index], touches_border(each.box, view)
        _note_travel(each, view, now)


@compiled
def _note_travel(each: TrackRow, view: Edges, now: float) -> None:
    shift, size = shift_between(each.anchor, each.box, view), size_of(each.box)
    step = max(shift - each.reach, 0.0) / size
    if int(shift / size / _STEP) > int(each.reach / size / _STEP):
        each.moved = each.advanced = now
    each.reach, each.travelled = max(shift, each.reach), each.travelled + step
    each.peak_size = max(size, each.peak_size * math.exp(-_PEAK_FADE * step))
    if each.reach > size:
        assign_values(each.anchor, each.box)
        each.reach = 0.0


@compiled
def take_support(live: Array, support: Array, association: Array, now: float) -> None:
    for index, each in enumerate(live):
        filled, own, matched = support[index, 0], support[index, 1], association[index].match >= 0
        each.visible = filled > _LEAST_FILL and (each.id > 0 or matched)
        each.covered = own < _LEAST_OWN and not matched
        if each.visible:
            each.seen, each.sightings = now, each.sightings + 1


@compiled
def take_candidates(
    live: Array,
    association: Array,
    cues: Array,
    histograms: Array,
    loose: Array,
    blind: bool,
    now: float,
    dt: float,
) -> None:
    """Size and colours are learnt only from a candidate that no other object shares.

    Cues compare the frame with the background, so a `blind` frame has none.
    """
    for index, each in enumerate(live):
        pair = association[index]
        each.gap = pair.gap if each.gap < 0 else min(pair.gap, each.gap)
        if pair.parted:
            each.reshaped, each.peak_size = now, size_of(pair.box)
        if pair.match >= 0:
            each.matched = now
            if not blind:
                _take_cues(each, cues[pair.match], now, dt)
        if pair.alone:
            each.alone, each.measured_area = now, area_of(pair.box)
            growth = area_of(pair.box) / area_of(each.box)
            each.misfit = each.misfit + dt if max(growth, 1 / growth) > _MISFIT else 0.0
            # Shrinking waits longer, since a pole or a sign does the same.
            if each.misfit > (_GROWING_TIME if growth > 1 else _SHRINKING_TIME):
                each.reshaped, each.misfit = now, 0.0
            rate = 1.0 if loose[index] else _rate(dt, _SIDES_MEMORY)
            for axis in range(2):
                each.sides[axis] += rate * (pair.box[axis + 2] - pair.box[axis] - each.sides[axis])
            rate = max(_rate(dt, _COLOUR_MEMORY), 1 / each.sightings)
            for stripe in range(histograms.shape[1]):
                known, found = each.histogram[stripe], histograms[pair.match, stripe]
                for colour in range(found.size):
                    known[colour] += rate * (found[colour] - known[colour])


@compiled
def _take_cues(each: TrackRow, cues: Array, now: float, dt: float) -> None:
    rate, rested = max(_rate(dt, _CUE_MEMORY), 1 / each.sightings), each.cues[RESTING]
    slowing = each.id > 0 and cues[FLOWED] > 0 and cues[MOVING] < each.cues[MOVING]
    for cue in range(len(cues)):
        kept = slowing and MOVING <= cue <= PARALLAX
        each.cues[cue] += (_rate(dt, _SLOWING_MEMORY) if kept else rate) * (
            cues[cue] - each.cues[cue]
        )
    if each.id > 0:  # what has been seen to move may stop
        each.cues[RESTING] = min(each.cues[RESTING], rested)
    if cues[RESTING] < _AT_REST:
        each.moved = now


def overlapped(boxes: Array) -> Array:
    """The share of each box that lies behind others, taking the lower to be the nearer."""
    in_front = boxes[:, 3] > boxes[:, 3:]
    return (box_math.intersections(boxes, boxes) * in_front).sum(axis=1) / box_math.areas(boxes)


@compiled
def _rate(dt: float, memory: float) -> float:
    return -math.expm1(-dt / memory)
