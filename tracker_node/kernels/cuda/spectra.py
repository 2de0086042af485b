"""Correlation filters in the frequency domain.

A window fits in shared memory, so a block takes one channel through a plain separable DFT.
"""

import math

import numpy as np

from tracker_node.kernels.arithmetic.features import WINDOW_CELLS
from tracker_node.kernels.arithmetic.indices import quotient, unravel
from tracker_node.kernels.arithmetic.spectra import power_of, prior_filter, scaled, shift_angle
from tracker_node.kernels.cuda.api import cuda, device_function
from tracker_node.kernels.cuda.blocks import THREADS, block_sum, cells, is_first, jobs, lanes
from tracker_node.kernels.cuda.device import Device
from tracker_node.kernels.cuda.kernel import kernel, thread_kernel
from tracker_node.kernels.signatures import Complex2, Complex3, Floats2, Floats3, Out, Pair
from tracker_node.kernels.types import Array, c64, f32

_PLANE = (WINDOW_CELLS, WINDOW_CELLS)
_HALF = (WINDOW_CELLS, WINDOW_CELLS // 2 + 1)


@device_function
def _phasor(angle: float) -> complex:
    """The GPU's fast sine is accurate from minus pi to pi."""
    return c64(complex(f32(math.cos(angle)), f32(math.sin(angle))))


@device_function
def _fill_roots(roots: Array, size: int, sign: float) -> None:
    for i in lanes(size):
        roots[i] = _phasor(
            sign * f32(2 * math.pi) * f32(i if 2 * i < size else i - size) / f32(size)
        )
    cuda.syncthreads()


@device_function
def _column_dft(values: Array, column: int, size: int, frequency: int, roots: Array) -> complex:
    total, turn = scaled(roots[0], f32(0.0)), 0
    for row in range(size):
        total += values[row, column] * roots[turn]
        turn += frequency - (size if turn + frequency >= size else 0)
    return total


@kernel("planes")
def forward(planes: Floats3, window: Floats2, spectra: Out[Complex3]) -> None:
    tile = cuda.shared.array(_PLANE, np.float32)
    rows = cuda.shared.array(_HALF, np.complex64)
    roots = cuda.shared.array(WINDOW_CELLS, np.complex64)
    _, size, half = spectra.shape
    _fill_roots(roots, size, f32(-1.0))
    for channel in jobs(len(planes)):
        for i in lanes(size * size):
            y, x = unravel(i, size)
            tile[x, y] = planes[channel, y, x] * window[y, x]
        cuda.syncthreads()
        for i in lanes(size * half):
            y, x = unravel(i, half)
            rows[y, x] = _column_dft(tile, y, size, x, roots)
        cuda.syncthreads()
        for i in lanes(size * half):
            y, x = unravel(i, half)
            spectra[channel, y, x] = _column_dft(rows, x, size, y, roots)
        cuda.syncthreads()


@kernel("planes")
def inverse(spectra: Complex3, planes: Out[Floats3]) -> None:
    rows = cuda.shared.array(_HALF, np.complex64)
    roots = cuda.shared.array(WINDOW_CELLS, np.complex64)
    _, size, half = spectra.shape
    _fill_roots(roots, size, f32(1.0))
    for channel in jobs(len(planes)):
        for i in lanes(size * half):
            y, frequency = unravel(i, half)
            # A column that has a mirror image stands for that too.
            copies = f32(2.0) if 0 < 2 * frequency < size else f32(1.0)
            total = _column_dft(spectra[channel], frequency, size, y, roots)
            rows[y, frequency] = scaled(total, copies / f32(size * size))
        cuda.syncthreads()
        for i in lanes(size * size):
            (y, x), value, turn = unravel(i, size), f32(0.0), 0
            for frequency in range(half):
                value += (rows[y, frequency] * roots[turn]).real
                turn += x - (size if turn + x >= size else 0)
            planes[channel, y, x] = value
        cuda.syncthreads()


@thread_kernel("response", 1, 2)
def respond(taps: Complex3, spectra: Complex3, response: Out[Complex3]) -> None:
    for i in cells(response.size):
        y, x = unravel(i, response.shape[2])
        total = taps[0, y, x] * spectra[0, y, x]
        for channel in range(1, len(taps)):
            total += taps[channel, y, x] * spectra[channel, y, x]
        response[0, y, x] = total


@thread_kernel("label", 0, 1)
def solve_filter(
    spectra: Complex3,
    shift: Pair,
    label: Complex2,
    former: Complex3,
    pull: Complex3,
    weights: Pair,
    solved: Out[Complex3],
) -> None:
    channels, size, half = spectra.shape
    for i in cells(label.size):
        y, x = unravel(i, half)
        phase, error = _phasor(shift_angle(y, x, size, shift)), label[y, x]
        energy = (weights[0] + weights[1]) * f32(size * size)
        for channel in range(channels):
            at = channel, y, x
            solved[at] = prior = prior_filter(former[at], pull[at], weights)
            error -= prior * spectra[at] * phase
            energy += power_of(spectra[at])
        error = scaled(error, f32(1.0) / energy) * phase.conjugate()
        for channel in range(channels):
            solved[channel, y, x] += error * spectra[channel, y, x].conjugate()


@kernel("spectra", 0, 1)
def project_samples(features: Floats3, matrices: Complex3, spectra: Out[Complex3]) -> None:
    count, frequencies, samples = matrices.shape
    rows, columns = features.shape[1], quotient(features.shape[2], count * samples)
    for job in jobs(count * frequencies):
        series, frequency = unravel(job, frequencies)
        for i in lanes(spectra.shape[2]):
            line, column = unravel(i, columns)
            column += series * samples * columns
            values, total = features[unravel(line, rows)], scaled(matrices[0, 0, 0], f32(0.0))
            for sample in range(samples):
                total += scaled(
                    matrices[series, frequency, sample], values[column + sample * columns]
                )
            spectra[series, frequency, i] = total


def inner_products(device: Device, first: Array, second: Array) -> Array:
    products = np.empty(first.shape[:2], np.complex64)
    _inner_products(device, first, second, products)
    return products


@kernel("products", 0, 1)
def _inner_products(first: Complex3, second: Complex3, products: Out[Complex2]) -> None:
    room = cuda.shared.array(THREADS, np.float32)
    for job in jobs(products.size):
        row, column = unravel(job, products.shape[1])
        real = imaginary = f32(0.0)
        for i in lanes(first.shape[2]):
            product = first[row, column, i].conjugate() * second[row, column, i]
            real, imaginary = real + product.real, imaginary + product.imag
        real, imaginary = block_sum(real, room), block_sum(imaginary, room)
        if is_first():
            products[row, column] = complex(real, imaginary)
