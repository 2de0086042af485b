"""Which subbands to track in, decided anew each frame."""

from collections.abc import Callable, Sequence

import numpy as np

from tracker_node.foreground.background import BackgroundModel
from tracker_node.wavelets.transform import Band

# (the transform's bands, their background, how many to take) -> the chosen, strongest first
SubbandChoice = Callable[[Sequence[Band], BackgroundModel, int], list[Band]]


def by_energy_density(bands: Sequence[Band], background: BackgroundModel, count: int) -> list[Band]:
    """Mahmoud 2018, 5.2.1."""
    order = np.argsort(-background.energy_densities(), kind="stable")
    return [bands[index] for index in order[:count]]


def strongest_details(bands: Sequence[Band], background: BackgroundModel, count: int) -> list[Band]:
    """The finest approximation, and the fine details of the highest energy density."""
    ranked = by_energy_density(bands, background, len(bands))
    details = [band for band in ranked if not band.is_approximation and band.stack == 0]
    return [bands[0], *details[: count - 1]]
