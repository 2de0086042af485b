"""The dual-tree complex wavelet transform (Mahmoud 2018, ch. 6, after Kingsbury).

Two filter banks half a sample apart are the real and imaginary parts of one complex wavelet. Along
rows and columns they make four trees, whose sums and differences answer to six directions. The
magnitudes of those barely change when the image shifts, where a real wavelet's coefficients swing.
"""

import itertools

import numpy as np

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Shape, Transform

# Kingsbury's orthonormal quarter-shift low-pass. Its reverse is the other tree's.
_QUARTER_SHIFT = np.ravel(
    [
        [0.00325314, -0.00388321, 0.03466035, -0.03887280, -0.11720389, 0.27529538, 0.75614564],
        [0.56881042, 0.01186609, -0.10671180, 0.02382538, 0.01702522, -0.00543948, -0.00455690],
    ]
)
# The angles of the edges that the subbands answer to, anticlockwise from the horizontal.
DIRECTIONS = (15, 45, 75, -75, -45, -15)


def quarter_shift_banks() -> tuple[FilterBank, FilterBank]:
    signs = (-1.0) ** np.arange(_QUARTER_SHIFT.size)
    early, late = _QUARTER_SHIFT[::-1], _QUARTER_SHIFT
    return FilterBank(early, signs * late, 7), FilterBank(late, signs * early, 7)


class DualTreeTransform(Transform):
    """`bank` filters the first level, where the second tree is the first one pixel later."""

    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        names = [[f"LL{level}", *(f"{d:+}/{level}" for d in DIRECTIONS)] for level in (1, 2)]
        super().__init__(backend, shape, names, spare)
        early, late = (each.in_grey_levels() for each in quarter_shift_banks())
        self.banks = [(bank, FilterBank(bank.low, bank.high, bank.delay + 1)), (early, late)]
        # For each level (tree, quadrant, rows, columns). Trees count (across, down) in binary.
        self.trees = [backend.zeros((4, 4, *stack.shape[1:])) for stack in self.stacks]
        self._orders = [_direction_order(self.banks[: level + 1]) for level in range(2)]

    def apply(self, luma: Array) -> None:
        kernels, planes = self._backend.wavelets, [luma] * 4
        for banks, trees, order, stack in zip(
            self.banks, self.trees, self._orders, self.stacks, strict=True
        ):
            for tree, (across, down) in enumerate(itertools.product(banks, repeat=2)):
                kernels.analyse(planes[tree], across.taps, down.taps, trees[tree])
            kernels.combine_trees(trees, order, stack)
            planes = [tree[0] for tree in trees]


def _direction_order(levels: list[tuple[FilterBank, FilterBank]]) -> Array:
    """Where the two directions of LH, HL and HH go in the stack of the last of `levels`.

    Whether the first of a pair rises or falls depends on which side of the spectrum the complex
    low-pass and high-pass lie, and so on the filters.
    """
    frequencies = np.linspace(0, np.pi, 128)

    def leans_positive(high: bool) -> bool:
        responses = np.ones((2, frequencies.size), complex)
        for depth, banks in enumerate(levels):
            for tree, bank in enumerate(banks):
                taps = bank.high if high and depth == len(levels) - 1 else bank.low
                places = (bank.delay - np.arange(taps.size)) * 2**depth
                responses[tree] *= np.exp(1j * np.outer(frequencies, places)) @ taps
        return bool((responses[0] * responses[1].conj()).imag.sum() > 0)

    alike = leans_positive(high=False) == leans_positive(high=True)
    first_of_pair = (15 if alike else -15, 75 if alike else -75, 45)
    places = [[DIRECTIONS.index(side * d) + 1 for side in (1, -1)] for d in first_of_pair]
    return np.array(places, np.int32)
