"""Which subbands to track in, decided anew each frame."""

from collections.abc import Callable, Sequence

import numpy as np

from tracker_node.foreground.subbands.background import BackgroundModel
from tracker_node.wavelets.packets import best_basis
from tracker_node.wavelets.transform import Band

_LEAST_ENERGY = 0.007  # as a share of the strongest packet's; weaker ones hold only specks
_MOST_PACKETS = 8

# (the transform's bands, their background, how many to take) -> the chosen, strongest first
SubbandChoice = Callable[[Sequence[Band], BackgroundModel, int], list[Band]]


def by_energy_density(bands: Sequence[Band], background: BackgroundModel, count: int) -> list[Band]:
    """Mahmoud 2018, 5.2.1."""
    order = sorted(range(len(bands)), key=background.energy_densities().__getitem__, reverse=True)
    return [bands[index] for index in order[:count]]


def by_energy(bands: Sequence[Band], background: BackgroundModel, count: int) -> list[Band]:
    """Mahmoud 2018, 4.2.3: the L1 norm, which favours the fine level.

    A coarse band has a quarter of the coefficients, each twice as large before our rescaling.
    """
    energies = np.multiply(background.energy_densities(), [0.5**band.stack for band in bands])
    return [bands[index] for index in np.argsort(-energies, kind="stable")[:count]]


def by_best_basis(bands: Sequence[Band], background: BackgroundModel, count: int) -> list[Band]:
    """Mahmoud 2018, 7.4: the nodes of the least-entropy basis that hold the difference's energy.

    Their number varies, so `count` is not used.
    """
    energies, log_moments = background.thresholded_moments().T
    # Undo the rescaling to grey levels, which takes a factor of 2 from each level.
    scales = np.array([4.0 ** (band.stack + 1) for band in bands])
    energies, log_moments = scales * energies, scales * (log_moments + np.log(scales) * energies)
    total = max(energies[:4].sum(), 1e-9)
    entropies = (energies * np.log(total) - log_moments) / total
    basis = best_basis({band.name: entropies[index] for index, band in enumerate(bands)})
    ranked = [i for i in np.argsort(-energies, kind="stable") if bands[i].name in basis]
    least = _LEAST_ENERGY * energies[ranked[0]]
    return [bands[i] for i in ranked[:_MOST_PACKETS] if i == ranked[0] or energies[i] > least]
