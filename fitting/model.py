"""The network of `tracker_node/foreground/network.py`, in a form that can be fitted."""

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from tracker_node.foreground.network import LEVELS, MOTION_LEVEL, WAVELET_LEVELS
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.network import DOUBTS, EDGES, GROUP
from tracker_node.kernels.arithmetic.planes import LEVEL_PLANES, PLANES
from tracker_node.motion.blocks import MOTION_PLANES


class Layer(nn.Module):
    """A convolution and a rectifier. Its normalisation is folded into the weights at the end."""

    def __init__(self, inputs: int, outputs: int, side: int) -> None:
        super().__init__()
        stride, padding = (2 if side == 2 else 1), int(side == 3)
        self.convolution = nn.Conv2d(inputs, outputs, side, stride, padding, bias=False)
        self.norm = nn.BatchNorm2d(outputs)

    def forward(self, source: Tensor) -> Tensor:
        if self.convolution.stride[0] == 2 and (source.shape[2] | source.shape[3]) % 2:
            source = functional.pad(source, (0, source.shape[3] % 2, 0, source.shape[2] % 2))
        return functional.relu(self.norm(self.convolution(source)), inplace=True)

    def folded(self) -> tuple[Tensor, Tensor]:
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        weight = self.convolution.weight * scale[:, None, None, None]
        return weight, self.norm.bias - scale * self.norm.running_mean


class Model(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self._levels, inputs = list(LEVELS), len(PLANES)
        for level, (channels, looks, joins) in LEVELS.items():
            self.add_module(f"down{level}", Layer(inputs, channels, 2))
            for name, count in ("look", looks), ("join", joins):
                layers = (Layer(channels, channels, 3) for _ in range(count))
                self.add_module(f"{name}{level}", nn.Sequential(*layers))
            if level > 2:
                self.add_module(f"up{level - 1}", nn.Conv2d(channels, inputs, 1))
            if level in WAVELET_LEVELS:
                self.add_module(f"side{level}", Layer(len(LEVEL_PLANES), channels, 1))
            if level == MOTION_LEVEL:
                self.motion = Layer(len(MOTION_PLANES), channels, 1)
            inputs = channels
        self.head = nn.Conv2d(LEVELS[2][0], GROUP, 1)
        with torch.no_grad():
            self.head.bias[:EDGES], self.head.bias[EDGES:DOUBTS] = -3.0, 2.0

    def forward(self, planes: Mapping[str, Tensor]) -> Tensor:
        """`planes` are named as in an example."""
        found, latest = {}, planes["level1"]
        for level in self._levels:
            latest = self.get_submodule(f"down{level}")(latest)
            if level in WAVELET_LEVELS:
                latest = latest + self.get_submodule(f"side{level}")(planes[f"level{level}"])
            if level == MOTION_LEVEL:
                latest = latest + self.motion(planes["motion"])
            found[level] = latest = self.get_submodule(f"look{level}")(latest)
        for level in reversed(self._levels[:-1]):
            coarse = functional.interpolate(
                self.get_submodule(f"up{level}")(latest), scale_factor=2
            )
            height, width = found[level].shape[2:]
            latest = self.get_submodule(f"join{level}")(found[level] + coarse[..., :height, :width])
        return self.head(latest)

    def weights(self) -> dict[str, Array]:
        """As the product loads them."""
        pairs = {
            name: part.folded() if isinstance(part, Layer) else (part.weight, part.bias)
            for name, part in self.named_modules()
            if isinstance(part, Layer) or (isinstance(part, nn.Conv2d) and part.bias is not None)
        }
        return {
            f"{name}.{kind}": tensor.detach().numpy().astype(np.float16)
            for name, pair in pairs.items()
            for kind, tensor in zip(("weight", "bias"), pair, strict=True)
        }
