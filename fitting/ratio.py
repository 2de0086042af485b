"""Fitting the likelihood ratio of `tracker_node/tracking/multi/existence.py`.

The Bernoulli filter is run over whole lives, and its probabilities are held to the truth. So the
ratio learns that one frame is much like the last, and the probability is calibrated.
"""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import nn

from fitting.shots import Random
from tracker_node.kernels import Array, compiled
from tracker_node.tracking.multi.existence import LAYERS, PRIOR, novelty, predicted

_BATCH_LIVES = 1024
_RATE, _DECAY = 0.02, 0.02
_NUDGE = 1e-3


def fit_ratio(lives: Sequence[Array], steps: int, random: Random) -> dict[str, Array]:
    """The weights, as the product loads them."""
    layers = {name: nn.Linear(inputs, outputs) for name, (outputs, inputs) in LAYERS.items()}
    model = nn.Sequential(layers["hidden"], nn.ReLU(), layers["ratio"])
    optimiser = torch.optim.AdamW(model.parameters(), _RATE, weight_decay=_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, max(steps, 1))
    for _ in range(steps):
        chosen = [lives[each] for each in random.integers(len(lives), size=_BATCH_LIVES)]
        frames = np.concatenate([each.view(np.float32) for each in chosen]).view(chosen[0].dtype)
        ratios = model(torch.from_numpy(frames["features"]))[:, 0]
        slopes = _gradient(ratios.detach().numpy(), frames, np.array([len(n) for n in chosen]))
        optimiser.zero_grad()
        ratios.backward(torch.from_numpy(slopes / len(frames)))
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return {
        f"{name}.{kind}": tensor.detach().numpy().astype(np.float16)
        for name, layer in layers.items()
        for kind, tensor in layer.named_parameters()
    }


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
