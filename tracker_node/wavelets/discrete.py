"""The two-level discrete wavelet transform (Mahmoud 2018, fig. 4.2)."""

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Shape, Transform

# The first letter is the filter along a row, so HL answers to vertical edges.
QUADRANTS = ("LL", "LH", "HL", "HH")


class DiscreteTransform(Transform):
    levels: tuple[int, ...] = (1, 2)

    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        names = [[f"{quadrant}{level}" for quadrant in QUADRANTS] for level in self.levels]
        super().__init__(backend, shape, names, spare)
        self._taps = bank.taps

    def apply(self, luma: Array) -> None:
        plane = luma
        for stack in self.stacks:
            self._backend.wavelets.analyse(plane, self._taps, self._taps, stack)
            plane = stack[0]


class FineTransform(DiscreteTransform):
    """The first level alone."""

    levels = (1,)

    def apply_to_colours(self, image: Array, room: Array) -> None:
        self._backend.wavelets.analyse_colours(image, self._taps, self.stacks[0])
