"""What has happened to each track so far."""

import math

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import area_of, shared_area, size_of
from tracker_node.kernels.arithmetic.particles import VX, VY
from tracker_node.tracking.multi.table import TrackRow

_DRIFT_TIME = 1.0  # seconds
_WITHIN = 0.7  # the share of a box
_PEAK_TIME = 3.0
_CARRIED_TIME = 3.0  # seconds for which a detection counts at all
_MOST_MISSED = 0.6  # `coast_time`s for which it does against later answers
_OF_LATE = 0.3  # seconds
_LEAST_DRIFT = 0.04  # sizes a second, under which an object is at rest


@compiled
def record(tracks: Array, by_motion: Array, by_detector: Array, answered: float, dt: float) -> None:
    """The detector's observations are over so many `coast_time`s as it has `answered`."""
    for row, each in enumerate(tracks):
        moved, detected = by_motion[row], by_detector[row]
        has_box, size = detected.match >= 0, size_of(each.box)
        is_seen = has_box or moved.match >= 0 or moved.grouped
        is_exclusive = has_box or moved.exclusive
        each.age += dt * (each.peak_size > 0)
        each.unseen = 0.0 if is_seen else each.unseen + dt
        each.occluded = 0.0 if is_exclusive else each.occluded + dt
        each.exclusive_time += dt * is_exclusive
        each.detections += has_box
        each.undetected = 0.0 if has_box else each.undetected + dt
        each.missed = 0.0 if has_box else each.missed + answered
        is_merged = not is_detected(each, False) and _within_older(each, tracks)
        each.merged = each.merged + dt if is_merged else max(each.merged - dt, 0.0)
        for axis in range(2):
            share = dt / (dt + min(each.age, _PEAK_TIME))
            each.anchor[axis] += share * (each.state[axis] - each.anchor[axis])
            velocity = each.state[VX + axis] / size
            each.drift[axis] -= math.expm1(-dt / _DRIFT_TIME) * (velocity - each.drift[axis])
        drift = math.hypot(each.drift[0], each.drift[1])
        each.travel += dt * drift * is_exclusive
        # A detector finds what stands still too, so that never becomes background.
        moves = min(drift, math.hypot(each.state[VX], each.state[VY]) / size) > _LEAST_DRIFT
        each.stationary = 0.0 if moves or has_box else each.stationary + dt
        each.peak_size = max(size, each.peak_size * math.exp(-dt / _PEAK_TIME))


@compiled
def is_detected(each: TrackRow, or_moving: bool) -> bool:
    """Whether the detector's latest word is that it is there, however slow the detector is.
    With `or_moving`, one that it has missed of late will do while motion shows it."""
    is_upheld = each.missed < _MOST_MISSED or (or_moving and each.occluded < _OF_LATE)
    return each.detections > 0 and each.undetected < _CARRIED_TIME and is_upheld


@compiled
def _within_older(each: TrackRow, tracks: Array) -> bool:
    least = _WITHIN * area_of(each.box)
    for other in tracks:
        is_older = other.id > 0 and other.exclusive_time > each.exclusive_time
        if is_older and shared_area(each.box, other.box) > least:
            return True
    return False
