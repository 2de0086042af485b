"""Fitting the likelihood ratio of `tracker_node/tracking/multi/existence.py`.

The Bernoulli filter is run over whole lives, and its probabilities are held to the truth. So the
ratio learns that one frame is much like the last, and the probability is calibrated.
"""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import nn

from fitting.lives import STEP
from fitting.shots import Random
from tracker_node.kernels import Array, compiled
from tracker_node.tracking.multi.existence import LAYERS, PRIOR, novelty, predicted
from tracker_node.tracking.multi.features import FEATURES

_BATCH_LIVES = 1024
_RATE, _DECAY = 0.02, 0.02
_NUDGE = 1e-3
_LEAST_SPREAD = 0.05  # of a feature
# Large real objects are otherwise underrated, so a false track counts for less the larger it is:
# by this slope of the logarithm of its weight, from this value of the feature on.
_SIZE_SLOPE, _USUAL_SIZE = 3.0, 0.47


def fit_ratio(lives: Sequence[Array], steps: int, random: Random) -> dict[str, Array]:
    """The weights, as the product loads them. Without lives they are random."""
    layers = {name: nn.Linear(inputs, outputs) for name, (outputs, inputs) in LAYERS.items()}
    if lives:
        frames = _with_real_clutter(np.concatenate([n.view(np.float32) for n in lives]).view(STEP))
        features = frames["features"]
        mean, spread = features.mean(axis=0), features.std(axis=0) + _LEAST_SPREAD
        features[...] = (features - mean) / spread
        model = nn.Sequential(layers["hidden"], nn.ReLU(), layers["ratio"])
        _descend(model, frames, np.array([len(each) for each in lives]), steps, random)
        with torch.no_grad():
            layers["hidden"].weight /= torch.from_numpy(spread)
            layers["hidden"].bias -= layers["hidden"].weight @ torch.from_numpy(mean)
    return {
        f"{name}.{kind}": tensor.detach().numpy().astype(np.float16)
        for name, layer in layers.items()
        for kind, tensor in layer.named_parameters()
    }


def _with_real_clutter(frames: Array) -> Array:
    size, covered = (frames["features"][:, FEATURES.index(n)] for n in ("size", "covered"))
    kept = np.exp(-_SIZE_SLOPE * (size - _USUAL_SIZE) * (1 - covered))  # a duplicate is no clutter
    total = frames["real"] + kept * (1 - frames["real"])
    frames["real"] /= total
    frames["weight"] *= total
    return frames


def _descend(model: nn.Module, frames: Array, lengths: Array, steps: int, random: Random) -> None:
    optimiser = torch.optim.AdamW(model.parameters(), _RATE, weight_decay=_DECAY)
    schedule, ends = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, steps), lengths.cumsum()
    for _ in range(steps):
        chosen = random.integers(len(lengths), size=_BATCH_LIVES)
        own = lengths[chosen]
        batch = frames.take(np.arange(own.sum()) + np.repeat(ends[chosen] - own.cumsum(), own))
        ratios = model(torch.from_numpy(batch["features"]))[:, 0]
        optimiser.zero_grad()
        ratios.backward(
            torch.from_numpy(_gradient(ratios.detach().numpy(), batch, own) / len(batch))
        )
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        schedule.step()


@compiled
def _gradient(ratios: Array, frames: Array, lengths: Array) -> Array:
    """Of the log-loss by each frame's ratio, back through the product's own prediction."""
    odds, carried, slopes = np.empty(len(ratios)), np.zeros(len(ratios)), np.empty_like(ratios)
    start = 0
    for length in lengths:
        odds[start] = PRIOR + novelty(frames[start].dt) * ratios[start]
        for i in range(start + 1, start + length):
            prior = predicted(odds[i - 1], frames[i].dt)
            carried[i - 1] = (predicted(odds[i - 1] + _NUDGE, frames[i].dt) - prior) / _NUDGE
            odds[i] = prior + novelty(frames[i].dt) * ratios[i]
        slope = 0.0
        for i in range(start + length - 1, start - 1, -1):
            error = 0.5 + 0.5 * math.tanh(0.5 * odds[i]) - frames[i].real
            slope = frames[i].weight * error + carried[i] * slope
            slopes[i] = novelty(frames[i].dt) * slope
        start += length
    return slopes
