"""Muon: momentum whose singular values are all set to 1.

In a short trial it fitted the boxes' edges better than Adam.
PyTorch's own takes no convolutions.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

_MOMENTUM = 0.95
_QUINTIC, _ITERATIONS = (3.4445, -4.7750, 2.0315), 5
_ADAM_RMS = 0.2  # of a step, so that both take the same rate


class Muon(torch.optim.Optimizer):
    def __init__(self, weights: Iterable[Tensor], rate: float, decay: float) -> None:
        super().__init__(weights, {"lr": rate, "decay": decay})

    @torch.no_grad()
    def step(self, closure: None = None) -> None:
        for group in self.param_groups:
            for weight in group["params"]:
                mean = self.state[weight].setdefault("mean", torch.zeros_like(weight))
                mean.lerp_(weight.grad, 1 - _MOMENTUM)
                change = _orthogonal(weight.grad.lerp(mean, _MOMENTUM).flatten(1))
                weight.mul_(1 - group["lr"] * group["decay"])
                length = group["lr"] * _ADAM_RMS * max(change.shape) ** 0.5
                weight.sub_(change.reshape(weight.shape), alpha=length)


def _orthogonal(matrix: Tensor) -> Tensor:
    """Nearly, by Newton and Schulz's iteration."""
    if len(matrix) > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    (a, b, c), matrix = _QUINTIC, matrix / (matrix.norm() + 1e-12)
    for _ in range(_ITERATIONS):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix
