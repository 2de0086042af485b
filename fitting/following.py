"""Fits the judges of a followed target: python -m fitting.following.

The judges decide where the box goes, and so what they see next. So each round follows targets
with the latest weights, and fits on all rounds so far. Until the end there are two sets of weights,
and each sequence is followed with those that were not fitted on it.
"""

import argparse
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import nn

from benchmarks.score.sets import Job
from benchmarks.score.workers import on_every_core
from fitting.pursuits import SEQUENCES, Lesson, pursue
from tracker_node.kernels import Array
from tracker_node.tracking.target.judges import SHIPPED, Judges

_Loss = Callable[[torch.Tensor, Array], torch.Tensor]  # of the outputs for some rows

_ROUNDS = 3
_UNITS, _STEPS, _BATCH, _RATE = 24, 2500, 512, 0.01
_DECAYS = {"edges": 0.05, "on target": 0.5, "better": 0.2}
_BANDS = 0.25, 0.5, 0.75, 0.9, 0.97
_ON_TARGET = 0.05, 0.3  # the IoU over which a box goes from being elsewhere to being on it


def fit(lessons: list[Lesson]) -> dict[str, Array]:
    joined = Lesson(*map(np.concatenate, zip(*lessons, strict=True)))
    weights = _evened([len(each.overlaps) for each in lessons])
    pulls, errors = torch.tensor(joined.pulls), torch.tensor(joined.errors)
    real = _log_loss(np.interp(joined.overlaps, _ON_TARGET, (0, 1)))

    def of_edges(outputs: torch.Tensor, rows: Array) -> torch.Tensor:
        shares = torch.softmax(nn.functional.pad(outputs, (0, 1)), -1)[..., :-1]
        left = (shares * pulls[rows]).sum(-1) - errors[rows]
        return torch.log(left**2 + 0.1**2).mean()  # which a box that is far off sways little

    near, tried = weights * (joined.overlaps > 0.15), _evened([len(e.gains) for e in lessons])
    return {
        **_descend("edges", joined.of_edges, near, pulls.shape[-1], of_edges),
        **_descend("on target", joined.of_state, weights, 1, real),
        **_descend("better", joined.of_candidates, tried, 1, _log_loss(joined.gains)),
    }


def _evened(counts: list[int]) -> Array:
    """A weight for each row, so that a long lesson does not drown the others."""
    return np.repeat(np.power(counts, -0.5), counts)


def _log_loss(truth: Array) -> _Loss:
    wanted = torch.tensor(truth, dtype=torch.float32)
    loss = nn.functional.binary_cross_entropy_with_logits
    return lambda outputs, rows: loss(outputs[:, 0], wanted[rows])


def _descend(
    name: str, features: Array, weights: Array, outputs: int, loss: _Loss
) -> dict[str, Array]:
    table = features.reshape(-1, features.shape[-1])
    mean, spread = table.mean(axis=0), table.std(axis=0) + 0.05
    inputs, random = torch.tensor((features - mean) / spread), np.random.default_rng(0)
    first, last = nn.Linear(len(mean), _UNITS), nn.Linear(_UNITS, outputs)
    model = nn.Sequential(first, nn.ReLU(), nn.Dropout(0.2), last)
    optimiser = torch.optim.AdamW(model.parameters(), _RATE, weight_decay=_DECAYS[name])
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, _STEPS)
    for rows in random.choice(len(inputs), (_STEPS, _BATCH), p=weights / weights.sum()):
        optimiser.zero_grad()
        batch = inputs[rows]
        loss(model(batch + 0.2 * torch.randn_like(batch)), rows).backward()
        optimiser.step()
        schedule.step()
    weight, bias, *rest = (each.detach().numpy() for each in model.parameters())
    found = weight / spread, bias - weight / spread @ mean, *rest
    return {f"{name}.{index}": each.astype(np.float32) for index, each in enumerate(found)}


def _calibration(lessons: list[tuple[Job, Lesson]], weights: dict[Job, Any]) -> Iterator[str]:
    judged = [(Judges(weights[job]), lesson) for job, lesson in lessons]
    said = np.array([judges.on_target(row) for judges, each in judged for row in each.of_state])
    real = np.interp(np.concatenate([each.overlaps for _, each in lessons]), _ON_TARGET, (0, 1))
    bands = np.digitize(said, _BANDS)
    for own in (bands == each for each in np.unique(bands)):
        yield f"  {own.mean():.0%} say {said[own].mean():.2f}, and {real[own].mean():.2f} are on it"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m fitting.following", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    torch.manual_seed(given.seed)
    torch.set_num_threads(1)
    halves = {name: index % 2 for index, name in enumerate(SEQUENCES)}
    weights, lessons = dict.fromkeys(SEQUENCES), list[tuple[Job, Lesson]]()
    for done in range(_ROUNDS):
        work = partial(pursue, weights=weights, seed=(given.seed, done))
        fresh = sorted(on_every_core(work, SEQUENCES), key=lambda each: each[0].folder)
        lessons += fresh
        overlap = statistics.fmean(each.overlaps.mean() for _, each in fresh)
        print(
            f"Round {done + 1}: a mean overlap of {overlap:.3f} on left-out sequences", flush=True
        )

        if done:
            print(*_calibration(fresh, weights), sep="\n", flush=True)
        pair = [fit([each for name, each in lessons if halves[name] != half]) for half in (0, 1)]
        weights = {name: pair[half] for name, half in halves.items()}
    np.savez(SHIPPED, **fit([each for _, each in lessons]))


if __name__ == "__main__":
    main()
