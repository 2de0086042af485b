"""What has happened to each track so far."""

import math

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import size_of
from tracker_node.kernels.arithmetic.particles import VX, VY

_DRIFT_TIME = 1.0  # seconds
_PEAK_TIME = 3.0
_LEAST_DRIFT = 0.04  # sizes a second, under which an object is at rest


@compiled
def record(tracks: Array, by_motion: Array, by_detector: Array, dt: float) -> None:
    for row, each in enumerate(tracks):
        moved, detected = by_motion[row], by_detector[row]
        is_detected, size = detected.match >= 0, size_of(each.box)
        is_seen = is_detected or moved.match >= 0 or moved.grouped
        is_exclusive = is_detected or moved.exclusive
        each.age += dt * (each.peak_size > 0)
        each.unseen = 0.0 if is_seen else each.unseen + dt
        each.occluded = 0.0 if is_exclusive else each.occluded + dt
        each.exclusive_time += dt * is_exclusive
        each.detections += is_detected
        each.undetected = 0.0 if is_detected else each.undetected + dt
        for axis in range(2):
            share = dt / (dt + min(each.age, _PEAK_TIME))
            each.anchor[axis] += share * (each.state[axis] - each.anchor[axis])
            velocity = each.state[VX + axis] / size
            each.drift[axis] -= math.expm1(-dt / _DRIFT_TIME) * (velocity - each.drift[axis])
        drift = math.hypot(each.drift[0], each.drift[1])
        each.travel += dt * drift * is_exclusive
        # A detector finds what stands still too, so that never becomes background.
        moves = min(drift, math.hypot(each.state[VX], each.state[VY]) / size) > _LEAST_DRIFT
        each.stationary = 0.0 if moves or is_detected else each.stationary + dt
        each.peak_size = max(size, each.peak_size * math.exp(-dt / _PEAK_TIME))
