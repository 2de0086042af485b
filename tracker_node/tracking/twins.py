"""Finding two tracks that are parts of one object."""

import math
from collections.abc import Iterator

import numpy as np

from tracker_node.tracking.hypothesis import Hypothesis
from tracker_node.tracking.size_model import SizeModel

_SHARED_TIME = 0.25  # seconds in one candidate
_BORN_WITHIN = 1.0  # objects that met later have shown that they are two
_IN_LINE = 0.7  # the share of the narrower one that the other covers


def find_twins(
    live: list[Hypothesis], sizes: SizeModel, now: float
) -> Iterator[tuple[Hypothesis, Hypothesis]]:
    """Pairs, the lower id first."""
    merged = [each for each in live if each.confirmed and now - each.alone > _SHARED_TIME]
    merged.sort(key=lambda each: each.id)
    for index, first in enumerate(merged):
        for second in merged[index + 1 :]:
            if (
                abs(first.born - second.born) < _BORN_WITHIN
                and math.dist(first.origin[::2], second.origin[::2])
                < 2 * max(first.size, second.size)
                and _are_stacked(first, second)
                and not sizes.are_whole(np.array([first.box, second.box])).all()
            ):
                yield first, second


def _are_stacked(first: Hypothesis, second: Hypothesis) -> bool:
    """Whether one stands on the other, or lies within it."""
    lefts, tops, rights, bottoms = zip(first.box, second.box, strict=True)
    narrower = min(rights[0] - lefts[0], rights[1] - lefts[1])
    in_line = min(rights) - max(lefts) > _IN_LINE * narrower
    return in_line and max(tops) - min(bottoms) < 0.5 * (max(bottoms) - min(tops))
