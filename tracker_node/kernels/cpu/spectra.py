"""Correlation filters in the frequency domain.

Planes are (channels, size, size), and their spectra complex64 (channels, size, size / 2 + 1).
"""

import math

import numpy as np
from scipy import fft

from tracker_node.kernels.arithmetic.spectra import power_of, prior_filter, scaled, shift_angle
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.types import Array, f32


def forward(planes: Array, window: Array, spectra: Array) -> None:
    spectra[...] = fft.rfft2(planes * window)


def inverse(spectra: Array, planes: Array) -> None:
    planes[...] = fft.irfft2(spectra, planes.shape[1:])


def respond(taps: Array, spectra: Array, response: Array) -> None:
    """The spectrum (1, ...) of a filter's response, summed over the channels."""
    (taps * spectra).sum(axis=0, out=response[0])


@kernel
def solve_filter(
    spectra: Array,
    shift: tuple[float, float],
    label: Array,
    former: Array,
    pull: Array,
    weights: tuple[float, float],
    solved: Array,
) -> None:
    """Per frequency, the filter near a prior whose response to the shifted window is near `label`.

    It minimises |sum(filter x spectra) - label|^2 + stiffness x |filter - prior|^2. The channels
    share one equation, so this has a closed form. The prior is the mean of `former` and `pull` by
    their `weights`, whose sum is the stiffness for each of the window's cells.
    """
    channels, size, columns = spectra.shape
    phases, errors = np.empty(label.size, np.complex64), label.copy().reshape(-1)
    energies = np.full(label.size, f32((weights[0] + weights[1]) * size * size))
    for i in range(label.size):
        angle = shift_angle(i // columns, i % columns, size, shift)
        phases[i] = complex(math.cos(angle), math.sin(angle))
    for channel in range(channels):
        seen, out = spectra[channel].reshape(-1), solved[channel].reshape(-1)
        before, towards = former[channel].reshape(-1), pull[channel].reshape(-1)
        for i in range(label.size):
            out[i] = prior_filter(before[i], towards[i], weights)
            errors[i] -= out[i] * seen[i] * phases[i]
            energies[i] += power_of(seen[i])
    for i in range(label.size):
        errors[i] = scaled(errors[i], f32(1.0) / energies[i]) * phases[i].conjugate()
    for channel in range(channels):
        seen, out = spectra[channel].reshape(-1), solved[channel].reshape(-1)
        for i in range(label.size):
            out[i] += errors[i] * seen[i].conjugate()


def project_samples(features: Array, matrices: Array, spectra: Array) -> None:
    """Take series of samples, which lie side by side in `features`, through one matrix each.

    `matrices` is (series, frequencies, samples), and `spectra` (series, frequencies, values).
    """
    series, _, samples = matrices.shape
    split = features.reshape(-1, series, samples, features.shape[2] // (series * samples))
    np.matmul(matrices, split.transpose(1, 2, 0, 3).reshape(series, samples, -1), out=spectra)


def inner_products(first: Array, second: Array) -> Array:
    """On the host: the sums of conj(first) x second along the last of three axes."""
    return (first.conj() * second).sum(axis=2)
