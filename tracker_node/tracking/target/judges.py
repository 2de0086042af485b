"""The three small fitted networks of following: where each edge belongs, whether the box is on the
target, and whether another box is. `make fit` makes their weights."""

import functools
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.special import expit

from tracker_node.kernels import Array

SHIPPED = Path(__file__).with_name("weights.npz")


class Judges:
    def __init__(self, weights: Mapping[str, Array]) -> None:
        self._weights = {name: np.asarray(each, float) for name, each in weights.items()}

    def moves(self, features: Array, pulls: Array, edges: Array) -> Array:
        """How far out each of the `edges` belongs: a weighted mean of staying and its `pulls`."""
        odds = np.exp(np.minimum(self._run("edges", features), 30))
        return np.asarray((odds * pulls).sum(axis=1) / (1 + odds.sum(axis=1)))

    def on_target(self, features: Array) -> float:
        return float(expit(self._run("on target", features)[0]))

    def is_better(self, features: Array, edges: Array) -> float:
        """Whether a candidate with these `edges` is on the target, and the filters are not."""
        return float(expit(self._run("better", features)[0]))

    def _run(self, name: str, features: Array) -> Array:
        first, first_bias, last, last_bias = (self._weights[f"{name}.{n}"] for n in range(4))
        return np.asarray(np.maximum(features @ first.T + first_bias, 0) @ last.T + last_bias)


@functools.cache
def shipped_judges() -> Judges:
    with np.load(SHIPPED) as weights:
        return Judges(weights)
