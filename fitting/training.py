"""Gradient descent on the examples."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.optim.lr_scheduler import LambdaLR
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from fitting.examples import INPUTS, STEPS
from fitting.groups import GROUPS
from fitting.model import Model
from fitting.muon import Muon
from fitting.shots import Random, chance
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.network import DOUBTS, EDGES, LEAST_DOUBT, LINKED, LINKS
from tracker_node.motion.blocks import MOTION_PLANES

_BATCH = 16
_RATE, _DECAY = 8e-3, 0.03
_WARM_UP = 150  # steps
_EDGE_WEIGHT = 0.7
_LINK_WEIGHT = 0.5
_UNLABELLED_WEIGHT = 0.4
_APART_WEIGHT = 3.0  # of the rare links between two objects
_KEPT = 0.97  # of the running mean, in ten steps
_JITTER = 0.3  # the deviation of the logarithm of each plane's gain
_DROPPED = 0.08  # the share of the examples that lack one group of planes


class Losses(NamedTuple):
    cells: float
    edges: float
    links: float

    def __str__(self) -> str:
        return "(cells {:.4f}, edges {:.4f}, links {:.4f})".format(*self)


class Trainer:
    """`model` is a running mean of the one that takes the steps, and so is always fit for use."""

    def __init__(self, steps: int, random: Random) -> None:
        self._random, self._learner = random, Model().to(memory_format=torch.channels_last)
        self._mean = AveragedModel(
            self._learner, multi_avg_fn=get_ema_multi_avg_fn(_KEPT), use_buffers=True
        )
        self.model = cast(Model, self._mean.module.eval())
        every = dict(self._learner.named_parameters())
        inner = [name for name, each in every.items() if each.ndim > 1 and "head" not in name]
        self._optimisers = (
            Muon([every.pop(name) for name in inner], _RATE, _DECAY),
            torch.optim.AdamW(every.values(), _RATE, weight_decay=0, fused=True),
        )
        self._schedules = [
            LambdaLR(each, lambda step: min((step + 1) / _WARM_UP, 1 - step / steps))
            for each in self._optimisers
        ]

    def train(self, examples: Sequence[Array], steps: int) -> Losses:
        found = []
        for step in range(steps):
            chosen = [_varied(each, self._random) for each in self._draw(examples)]
            batch = _mosaic(_batch(chosen, mirrored=step % 2 == 0))
            cells, edges, links = _losses(self._learner(batch), batch)
            self._learner.zero_grad()
            (cells + _EDGE_WEIGHT * edges + _LINK_WEIGHT * links).backward()
            torch.nn.utils.clip_grad_norm_(self._learner.parameters(), 0.5)
            for each in *self._optimisers, *self._schedules:
                each.step()
            found.append((cells.item(), edges.item(), links.item()))
            if step % 10 == 0:
                self._mean.update_parameters(self._learner)
        return Losses(*np.mean(found, axis=0))

    @torch.no_grad()
    def losses(self, examples: Sequence[Array]) -> Losses:
        drawn = ([_varied(each) for each in self._draw(examples)] for _ in range(100))
        batches = (_mosaic(_batch(each, mirrored=False)) for each in drawn)
        return Losses(*np.mean([_losses(self.model(each), each) for each in batches], axis=0))

    def _draw(self, examples: Sequence[Array]) -> list[Array]:
        stores = (examples[each] for each in self._random.integers(len(examples), size=_BATCH))
        return [each[self._random.integers(len(each))] for each in stores]


def _varied(example: Array, random: Random | None = None) -> dict[str, Array]:
    """With planes from -1 to 1. By `random` each gets a gain of its own, and a group may be left
    out: so the network hangs on none, and leaving one out shows what it adds."""
    parts = {name: example[name] for name in example.dtype.names}
    values = np.arange(256).astype(np.int8)[None, :, None] / np.float32(STEPS)
    dropped = GROUPS[random.choice(list(GROUPS))] if random and chance(random, _DROPPED) else {}
    for name, (_, count) in INPUTS.items():
        gains = np.exp(random.normal(0, _JITTER, count)) if random else np.ones(count)
        table = gains * values / (1 + (gains - 1) * np.abs(values))  # as if before squashing
        table[..., dropped.get(name, [])] = 0
        parts[name] = cv2.LUT(parts[name].view(np.uint8), table.astype(np.float32))
    return parts


def _batch(chosen: list[dict[str, Array]], mirrored: bool) -> dict[str, Tensor]:
    batch = {}
    for name in chosen[0]:
        stack = np.stack([each[name][:, :: -1 if mirrored else 1] for each in chosen])
        values = torch.from_numpy(stack).float()
        batch[name] = values.permute(0, 3, 1, 2) if values.ndim == 4 else values
    if mirrored:
        batch["motion"][:, MOTION_PLANES.index("velocity x")] *= -1
        batch["edges"] = batch["edges"][:, [2, 1, 0, 3]]
    return batch


def _mosaic(batch: dict[str, Tensor]) -> dict[str, Tensor]:
    """Four crops make a picture. In one crop every coarse place lies near the border, unlike
    those in the middle of a whole frame."""
    rows = {name: torch.cat(each.chunk(2), dim=-1) for name, each in batch.items()}
    return {name: torch.cat(each.chunk(2), dim=-2) for name, each in rows.items()}


def _link_loss(output: Tensor, batch: dict[str, Tensor]) -> Tensor:
    owners, weight, total = batch["owners"], batch["edge_weight"], torch.zeros(())
    height, width = owners.shape[1:]
    for link, (down, across) in enumerate(LINKED):
        here, there = np.s_[:, : height - down, : width - across], np.s_[:, down:, across:]
        both = torch.minimum(weight[here], weight[there])
        on = both > 0
        same = (owners[here][on] == owners[there][on]).float()
        weights = both[on] * (_APART_WEIGHT + (1 - _APART_WEIGHT) * same)
        logits = output[:, LINKS + link][here][on]
        total = total + functional.binary_cross_entropy_with_logits(
            logits, same, weights, reduction="sum"
        )
    return total / owners.numel()


def _losses(output: Tensor, batch: dict[str, Tensor]) -> tuple[Tensor, Tensor, Tensor]:
    logits, weight = functional.pixel_shuffle(output[:, :EDGES], 2)[:, 0], batch["weight"]
    # Where not all is labelled, what the network suspects is probably an object.
    doubted = _UNLABELLED_WEIGHT * torch.sigmoid(-logits.detach()) ** 3
    weight = torch.where(weight < 0, doubted, weight)
    cells = functional.binary_cross_entropy_with_logits(logits, batch["target"] / 2, weight)
    # Each edge has a Laplace distribution, whose scale is the doubt.
    on = batch["edge_weight"] > 0
    found, wanted = output.permute(0, 2, 3, 1)[on], batch["edges"].permute(0, 2, 3, 1)[on]
    doubts = found[:, DOUBTS : DOUBTS + 4].clamp(LEAST_DOUBT + 1, 1)
    misfits = (found[:, EDGES:DOUBTS] - wanted).abs() * torch.exp(-doubts) + doubts
    # Or the edges that are already easy would take all the attention.
    misfits = misfits * torch.exp(0.5 * doubts.detach())
    edges = (misfits.mean(dim=1) * batch["edge_weight"][on]).sum() / on.numel()
    return cells, edges, _link_loss(output, batch)
