"""Each track's look, its label and its id, and knowing an object again that was lost."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.foreground.evidence import PEAK, Measurements
from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.boxes import size_of
from tracker_node.kernels.arithmetic.likelihood import histogram_distance
from tracker_node.kernels.arithmetic.particles import VX, WIDTH, carry_particle
from tracker_node.tracking.multi.association import assign
from tracker_node.tracking.multi.table import ROW

_COLOUR_TIME = 2.0  # seconds over which a histogram is averaged
_DISTANCE_WEIGHT = 0.5
_SIZE_WEIGHT = 0.2
_SPREAD = 0.7  # sizes a second by which the place of a lost object grows uncertain
_AHEAD = 0.6  # the share of its last velocity with which it is expected to have gone on
_HIDDEN_REACH = 2.0
_WANING = 0.92  # of its peak size
_EXIT_COST = 0.5  # since many objects pass the same door
_LARGEST_COST = 1.0


class Identities:
    def __init__(self, capacity: int, ids: Iterator[int]) -> None:
        self._ids, self._capacity = ids, capacity
        self._votes = [Counter[str]() for _ in range(capacity)]  # by slot
        self._lost: Array = np.zeros(0, ROW)  # as they ended
        self._since = np.zeros(0)  # and when

    def label(self, slot: int) -> str:
        """What a detector has called it most, by the sum of the scores."""
        votes = self._votes[slot]
        return max(votes, key=votes.__getitem__, default="")

    def begin(self, born: Array, measured: Measurements, sources: Array) -> None:
        born["histogram"] = measured.histograms[sources[: len(born)]]
        for slot in born["slot"].tolist():
            self._votes[slot].clear()

    def learn(self, tracks: Array, observations: Array, measured: Measurements, dt: float) -> None:
        _learn_colours(tracks, observations, measured.histograms, dt)

    def vote(self, tracks: Array, observations: Array, labels: Sequence[str]) -> None:
        for row in np.flatnonzero(observations["match"] >= 0):
            if label := labels[observations["match"][row]]:
                self._votes[tracks["slot"][row]][label] += observations["cues"][row, PEAK]

    def remember(self, ended: Array, now: float) -> None:
        ended = ended[ended["id"] > 0]
        self._lost = np.concatenate([self._lost, ended])[-self._capacity :]
        self._since = np.append(self._since, np.full(len(ended), now))[-self._capacity :]

    def follow_camera(self, move: Array) -> None:
        _carry(self._lost, move)

    def confirm(
        self,
        tracks: Array,
        due: Array,
        expected: Mapping[int, Array],
        now: float,
        memory_time: float,
    ) -> Array:
        """Give the `due` rows an id: a lost or hidden object's, or a new one.

        One that continues a waning track waits, for it is the same object on the other side of a
        post. Returns which tracks have given theirs away. For some ids a box is `expected`.
        """
        self._keep(now - self._since + self._lost["unseen"] <= memory_time)
        waning = np.sqrt(tracks["state"][:, WIDTH:VX].prod(axis=1)) < _WANING * tracks["peak_size"]
        lost, occluded = self._lost, tracks["occluded"] > 0
        hidden = np.flatnonzero((tracks["id"] > 0) & (occluded | waning))
        absent = np.concatenate([lost, tracks[hidden]])
        waited = np.append(now - self._since, np.zeros(len(hidden)))
        _move_to(absent, expected)
        formers = assign(_return_costs(tracks[due], absent, waited), _LARGEST_COST)
        taken = (formers < len(lost)) | (np.append(absent["occluded"], 0)[formers] > 0)
        due, formers = due[taken], formers[taken]
        for row, former in zip(due, formers, strict=True):
            if former < 0:
                tracks["id"][row] = next(self._ids)
                continue
            age = absent["age"][former] + absent["inherited_age"][former] + waited[former]
            tracks["id"][row] = absent["id"][former]
            tracks["inherited_age"][row] = max(age - tracks["age"][row], 0)
        self._keep(~np.isin(np.arange(len(lost)), formers))
        return np.isin(np.arange(len(tracks)), hidden[formers[formers >= len(lost)] - len(lost)])

    def _keep(self, wanted: Array) -> None:
        self._lost, self._since = self._lost[wanted], self._since[wanted]


def _move_to(absent: Array, expected: Mapping[int, Array]) -> None:
    """A place in the world holds where the picture's own motion has long since drifted."""
    for each in absent:
        if (box := expected.get(each["id"])) is not None:
            sides = box_math.sides(box)
            each["box"], each["state"] = box, (*box_math.centres(box), *sides, 0, 0)
            each["peak_size"], each["at_border"] = np.sqrt(np.abs(sides.prod())), False


@compiled
def _learn_colours(tracks: Array, observations: Array, histograms: Array, dt: float) -> None:
    for row, each in enumerate(tracks):
        if observations[row].exclusive:
            rate = dt / (dt + min(each.exclusive_time, _COLOUR_TIME))
            for stripe, found in enumerate(histograms[observations[row].match]):
                known = each.histogram[stripe]
                for colour in range(found.size):
                    known[colour] += rate * (found[colour] - known[colour])


@compiled
def _carry(lost: Array, move: Array) -> None:
    for each in lost:
        carry_particle(each.state[:, None, None], 0, 0, move)


@compiled
def _return_costs(new: Array, absent: Array, waited: Array) -> Array:
    """(new, absent): how unlikely it is that the one continues the other."""
    costs = np.full((len(new), len(absent)), np.inf)
    for row, each in enumerate(new):
        for column, former in enumerate(absent):
            gone = waited[column] + former.occluded
            ahead = _AHEAD * waited[column] * (not former.at_border)
            x = former.state[0] + ahead * former.state[VX] - each.state[0]
            y = former.state[1] + ahead * former.state[VX + 1] - each.state[1]
            size = max(former.peak_size, size_of(each.box))
            # A box that has shrunk away was left at the edge of what hid its object.
            hidden = (former.peak_size - size_of(former.box)) * (not former.at_border)
            reach = size * (1 + _SPREAD * gone) + _HIDDEN_REACH * max(hidden, 0)
            cost = _DISTANCE_WEIGHT * math.hypot(x, y) / reach
            cost += _SIZE_WEIGHT * abs(math.log(size_of(each.box) / former.peak_size))
            cost += histogram_distance(each.histogram, former.histogram)
            if cost < np.inf:  # not if the camera has taken it behind the horizon
                costs[row, column] = cost + _EXIT_COST * former.at_border
    return costs
