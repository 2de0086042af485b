"""The fitted weights: a NumPy archive of plain arrays by name, which `make fit` writes."""

import zipfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from tracker_node.kernels import Array

SHIPPED = Path(__file__).with_name("weights.npz")
Weights = Mapping[str, Array]  # `LAYER.weight` and `LAYER.bias`
Layers = Mapping[str, tuple[int, ...]]  # the shape of each layer's weight, with the outputs first


@cache
def load_weights(name: str = "") -> Weights:
    """A user's file, or the shipped one. It is read once, so a reset does not depend on it."""
    path = Path(name).expanduser() if name else SHIPPED
    try:
        file: Any = path.open("rb")
        with file, np.lib.npyio.NpzFile(file) as archive:
            return {key: archive[key].astype(np.float32) for key in archive.files}
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from None
    except (zipfile.BadZipFile, ValueError, AttributeError):
        raise ValueError("it is not a file of weights from `make fit`") from None


def check_layers(weights: Weights, layers: Layers) -> None:
    for layer, shape in layers.items():
        for key, wanted in (f"{layer}.weight", shape), (f"{layer}.bias", shape[:1]):
            if np.shape(weights.get(key, ())) != wanted:
                raise ValueError(f"its {key} is not of this release's model: run `make fit` again")
            if not np.isfinite(weights[key]).all():
                raise ValueError(f"its {key} is not finite")
