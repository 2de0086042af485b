"""Telling a merged measurement: a candidate that holds more than the object that it went to."""

import numpy as np

from tracker_node.foreground.cues import FLOWED
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, assign_values, box_of, shared_area
from tracker_node.kernels.arithmetic.particles import HEIGHT, WIDTH

_CLAIM = 0.3  # the share of a track's box in a candidate that makes it part of that candidate
_MINOR = 0.18  # the share of a candidate under which such a track takes nothing from it,
_ESTABLISHED = 0.5  # unless it has been seen apart for these seconds
# An object does not grow by this ratio of areas at once: it has touched something. Its track waits
# for them to part, for a share of the time that it has been seen apart, up to some seconds.
_SUDDEN_GROWTH = 1.7
_PATIENCE = 0.5
_LONGEST_WAIT = 2.0


@compiled
def mark_crowds(live: Array, means: Array, boxes: Array, association: Array, free: Array) -> None:
    """A candidate that also holds a confirmed track without one is nobody's alone."""
    crowded = np.zeros(len(boxes), np.bool_)
    for row, each in enumerate(live):
        if each.id > 0 and association[row].match < 0:
            area = means[row, WIDTH] * means[row, HEIGHT]
            for column, box in enumerate(boxes):
                inside = shared_area(box_of(means[row]), box) > _CLAIM * area
                counts = each.apart > _ESTABLISHED or area > _MINOR * area_of(box)
                if inside and counts:
                    crowded[column], free[column], association[row].shares = True, False, True
                    assign_values(association[row].box, box)
    for pair in association:
        if pair.match >= 0:
            pair.alone, pair.shares = not crowded[pair.match], crowded[pair.match]


@compiled
def mark_swollen(live: Array, means: Array, association: Array, now: float) -> None:
    """Nor is one that has suddenly grown by something without a track: dust, a tree, a shadow.

    Unless there is flow, which completes an object as suddenly, and cuts off what moves otherwise.
    """
    for row, each in enumerate(live):
        if each.cues[FLOWED] > 0.5:
            continue
        area = max(means[row, WIDTH] * means[row, HEIGHT], each.measured_area)
        waits = each.id > 0 and now - each.alone < min(_PATIENCE * each.apart, _LONGEST_WAIT)
        if waits and not each.at_border and area_of(association[row].box) > _SUDDEN_GROWTH * area:
            association[row].alone, association[row].shares = False, True
