"""Resampling windows of a frame. A pixel's colours are one vector."""

import numpy as np

from tracker_node.kernels.arithmetic.colour import chrominance, luminance
from tracker_node.kernels.arithmetic.sampling import ALIASING, corner, grid_offset, window_sample
from tracker_node.kernels.cpu.jit import kernel, lean_kernel
from tracker_node.kernels.cpu.simd import load, load_pixel, pointer_to, store
from tracker_node.kernels.types import Array, f32


@kernel
def sample_windows(image: Array, windows: Array, planes: Array) -> None:
    """Resample `windows` (centre x, y, width, height) side by side into luma, Cb and Cr planes."""
    rows, columns = planes.shape[1], planes.shape[2] // len(windows)
    lefts, shares = np.empty((2, columns), np.int64), np.empty((2, columns), np.float32)
    colours = np.empty((columns, 4), np.float32)
    for index in range(len(windows)):
        centre_x, centre_y, width, height = windows[index]
        step_x, step_y = width / f32(columns), height / f32(rows)
        shifts, count = ((f32(-0.25), f32(0.25)), 2) if step_x > ALIASING else ((f32(0), f32(0)), 1)
        for k in range(count):
            for column in range(columns):
                x = centre_x + grid_offset(column, columns) * width + shifts[k] * step_x
                lefts[k, column], shares[k, column] = corner(x, image.shape[1])
        for row in range(rows):
            y, at = centre_y + grid_offset(row, rows) * height, index * columns
            luma, cb, cr = planes[0, row, at:], planes[1, row, at:], planes[2, row, at:]
            # A vector has a fourth byte, which the image's last pixel lacks.
            if image.shape[2] == 3 and y + step_y < len(image) - 2:
                colours[:] = 0
                for k in range(count):
                    _add_row(image, y + shifts[k] * step_y, lefts[k], shares[k], count, colours)
                for i in range(columns):
                    blue, green, red = colours[i, 0], colours[i, 1], colours[i, 2]
                    luma[i] = luminance(blue, green, red)
                    cb[i], cr[i] = chrominance(blue, green, red)
            else:
                for i in range(columns):
                    x = centre_x + grid_offset(i, columns) * width
                    luma[i], cb[i], cr[i] = window_sample(image, x, y, step_x, step_y)


@lean_kernel
def _add_row(image: Array, y: float, lefts: Array, shares: Array, count: int, sums: Array) -> None:
    (row, down), pitch, out = corner(y, len(image)), 3 * image.shape[1], pointer_to(sums, 0)
    for i in range(lefts.size):
        at = row * pitch + 3 * lefts[i]
        upper, lower = load_pixel(image, at), load_pixel(image, at + pitch)
        upper = upper + (load_pixel(image, at + 3) - upper) * shares[i]
        lower = lower + (load_pixel(image, at + pitch + 3) - lower) * shares[i]
        store(out, 4 * i, load(out, 4 * i, 4) + (upper + (lower - upper) * down) * f32(1 / count))
