"""The colours of a followed target against those of the ground around it, on the host."""

from typing import NamedTuple

import numpy as np

from tracker_node.kernels import Array, compiled
from tracker_node.kernels.arithmetic.colour import COLOUR_BINS

_CORE = 0.8  # in the box's sides
SURROUND = 2.0
OFF_FRAME = 1e6  # the distance of a sample that lies outside the frame
_RATE = 0.03
_RAREST = 1e-4  # the share of the ground that any colour is taken to have
_STRANGE = 5e-4  # the same for a silhouette, which a passer-by's colours must not join


class ColourWindow(NamedTuple):
    """Part of a frame, as colour bins on a grid. The rest are x and y, in float32 pixels."""

    bins: Array
    origin: Array  # where the first sample lies
    step: Array  # between samples
    frame: Array  # the frame's size


class Resemblance(NamedTuple):
    likeness: float  # to the slow memory, from 0 to 1
    contrast: float  # with the ground around, from 0 to 1


class TargetColours:
    """Histograms of the ground, and of the target as it is now and as it has long been."""

    def __init__(self, window: ColourWindow, box: Array) -> None:
        self._own, self._ground = _histograms(window, box)
        self._remembered, self._distinct = self._own.copy(), _distinct(self._own, self._ground)

    def shares(self) -> Array:
        """For each bin, the probability that a pixel of it is the target's."""
        return self._own / (self._own + self._ground + _RAREST)

    def lasting_shares(self) -> Array:
        """The same, but slower to take in a new colour."""
        own = (self._own + self._remembered) / 2
        return own / (own + self._ground + _STRANGE)

    def compare(self, window: ColourWindow, box: Array) -> Resemblance:
        return Resemblance(*_compared(_histograms(window, box), self._distinct))

    def learn(self, window: ColourWindow, box: Array, trust: float, slow_rate: float) -> None:
        own, ground = _histograms(window, box)
        self._own += trust * _RATE * (own - self._own)
        self._ground += _RATE * (ground - self._ground)
        self._remembered += slow_rate * (own - self._remembered)
        self._distinct += slow_rate * (_distinct(own, ground) - self._distinct)


@compiled
def distances(window: ColourWindow, box: Array, axis: int) -> Array:
    """Of each column or row from a box's centre, in its half sides."""
    found = np.full(window.bins.shape[1 - axis], OFF_FRAME, np.float32)
    for index in range(len(found)):
        place = window.origin[axis] + index * window.step[axis]
        if 0 <= place <= window.frame[axis]:
            found[index] = 2 * abs(place - box[axis]) / box[axis + 2]
    return found


@compiled
def _histograms(window: ColourWindow, box: Array) -> Array:
    """Of the box's core, and of the ring around the box."""
    counts, across = np.zeros((2, COLOUR_BINS), np.float32), distances(window, box, 0)
    for i, down in enumerate(distances(window, box, 1)):
        for j in range(len(across) if down < SURROUND else 0):
            out = max(across[j], down)
            if out < _CORE or 1 < out < SURROUND:
                counts[int(out > 1), window.bins[i, j]] += 1
    for each in counts:
        each /= max(float(each.sum()), 1.0)
    return counts


@compiled
def _distinct(own: Array, ground: Array) -> Array:
    """A box's histogram, less the ground that shows in it."""
    weighted = own * own / (own + ground + np.float32(_RAREST))
    return weighted / np.float32(weighted.sum() + 1e-9)


@compiled
def _compared(histograms: Array, remembered: Array) -> tuple[float, float]:
    own, ground = histograms[0], histograms[1]
    return np.sqrt(_distinct(own, ground) * remembered).sum(), np.abs(own - ground).sum() / 2
