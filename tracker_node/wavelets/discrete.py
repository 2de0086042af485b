"""The two-level discrete wavelet transform (Mahmoud 2018, fig. 4.2)."""

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Shape, Transform

# The first letter is the filter along a row, so HL answers to vertical edges.
QUADRANTS = ("LL", "LH", "HL", "HH")


class DiscreteTransform(Transform):
    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        names = [[f"{quadrant}{level}" for quadrant in QUADRANTS] for level in (1, 2)]
        super().__init__(backend, shape, names, spare)
        self._taps = bank.taps

    def apply(self, luma: Array) -> None:
        fine, coarse = self.stacks
        self._backend.wavelets.analyse(luma, self._taps, self._taps, fine)
        self._backend.wavelets.analyse(fine[0], self._taps, self._taps, coarse)
