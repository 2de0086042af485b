"""The single-band front ends that Mahmoud 2018 compares with."""

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Shape, Transform


class FullResolution(Transform):
    """No transform: the one band is the frame."""

    cell_size = 1

    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        super().__init__(backend, shape, [["frame"]], spare)

    def apply(self, luma: Array) -> None:
        self._backend.arrays.copy(luma, self.stacks[0][0])


class CoarseApproximation(Transform):
    """LL2 alone."""

    cell_size = 4

    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        super().__init__(backend, shape, [["LL2"]], spare)
        self._both_levels = DiscreteTransform(backend, shape, bank)

    def apply(self, luma: Array) -> None:
        self._both_levels.apply(luma)
        self._backend.arrays.copy(self._both_levels.stacks[1][0], self.stacks[0][0])
