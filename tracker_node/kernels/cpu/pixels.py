"""Two rows of BGR pixels as luma and chroma.

LLVM takes long to sort the three colours apart by itself, so the vectors are spelt out for it here.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tracker_node.kernels.arithmetic.colour import (
    CHROMA_WEIGHTS,
    LUMA_WEIGHTS,
    chroma_of_block,
    luminance,
)
from tracker_node.kernels.arithmetic.filtering import reflect
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.vectors import FLOATS, LANES, Vectors
from tracker_node.kernels.types import Array, f32

_BYTES = ir.VectorType(ir.IntType(8), 16)
_WORDS = ir.VectorType(ir.IntType(32), LANES)
_EVEN = 0, 2, 8, 10, 4, 6, 12, 14  # where the even pixels lie in two vectors from `_colours`


@kernel
def convert_pair(image: Array, pair: int, luma: Array, cb: Array, cr: Array) -> None:
    """`luma` (2, 2, cells) gets each row's even pixels, and its odd ones. Borders reflect."""
    height, width = image.shape[:2]
    rows, whole = image.reshape(height, width * 3), width // (2 * LANES) * LANES
    both = rows[reflect(2 * pair, height)], rows[reflect(2 * pair + 1, height)]
    outputs = luma[0, 0], luma[0, 1], luma[1, 0], luma[1, 1], cb, cr
    for cell in range(0, whole, LANES):
        _convert_cells(both, cell, outputs)
    for cell in range(whole, cb.size):
        blues = reds = f32(0.0)
        for corner in range(4):
            pixel = both[corner >> 1][3 * min(2 * cell + (corner & 1), width - 1) :]
            blue, red = f32(pixel[0]), f32(pixel[2])
            outputs[corner][cell] = grey = luminance(blue, f32(pixel[1]), red)
            blues, reds = blues + (blue - grey), reds + (red - grey)
        cb[cell], cr[cell] = chroma_of_block(blues, reds)


@intrinsic  # type: ignore[untyped-decorator]
def _convert_cells(_: Any, rows: Any, cell: Any, outputs: Any) -> Any:
    """The loop's body in `convert_pair`, for `LANES` cells."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vectors, first = Vectors(context, builder), values[1]
        weights = [FLOATS([each] * LANES) for each in LUMA_WEIGHTS]
        results, halves = list[Any](), (list[Any](), list[Any]())
        for row in vectors.starts(rows, values[0], builder.mul(first, first.type(6))):
            lumas = []
            for half, differences in enumerate(halves):
                colours = _colours(vectors, builder, row, 12 * half)
                lumas.append(luma := vectors.dot(weights, colours))
                differences.append([vectors.less(colours[k], luma) for k in (0, 2)])
            results += _even_and_odd(vectors, lumas)
        for k, weight in enumerate(CHROMA_WEIGHTS):
            columns = [vectors.add([upper[k], lower[k]]) for upper, lower in halves]
            blocks = vectors.add(_even_and_odd(vectors, columns))
            results.append(vectors.dot([FLOATS([weight / 4] * LANES)], [blocks]))
        for result, start in zip(results, vectors.starts(outputs, values[2], first), strict=True):
            builder.store(result, builder.bitcast(start, FLOATS.as_pointer()), align=4)

    return types.void(rows, types.intp, outputs), generate


def _colours(vectors: Vectors, builder: Any, row: Any, offset: int) -> list[Any]:
    """Blue, green and red of four pixels from a byte `offset`, and of the four 8 pixels further.

    In that order no byte has to cross the middle of a vector, which is slow. The second load
    starts 4 bytes early, so as not to pass the row's end.
    """
    loads = [vectors.load(row, ir.IntType(64)(offset + start), _BYTES) for start in (0, 20)]
    both, zero = vectors.shuffle(loads[0], loads[1], range(32)), 32
    colours = []
    for colour in range(3):
        places = [start + 3 * pixel + colour for start in (0, 20) for pixel in range(4)]
        order = [each for place in places for each in (place, zero, zero, zero)]
        words = builder.bitcast(vectors.shuffle(both, both.type(None), order), _WORDS)
        colours.append(builder.sitofp(words, FLOATS))
    return colours


def _even_and_odd(vectors: Vectors, halves: list[Any]) -> list[Any]:
    return [vectors.shuffle(halves[0], halves[1], [each + odd for each in _EVEN]) for odd in (0, 1)]
