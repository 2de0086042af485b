"""The wavelet-median transform (Mahmoud 2018, 4.2.2, after Starck 2002)."""

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Shape

_OUTLIER_SIGMAS = 5.0


class MedianTransform(DiscreteTransform):
    """At each scale a median removes strong outliers, which the linear step would only smear."""

    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        super().__init__(backend, shape, bank, spare)
        self._cleaned = [backend.zeros(shape), backend.zeros(self.stacks[0].shape[1:])]

    def apply(self, luma: Array) -> None:
        kernels, plane = self._backend.wavelets, luma
        for cleaned, stack in zip(self._cleaned, self.stacks, strict=True):
            kernels.remove_outliers(plane, _OUTLIER_SIGMAS, cleaned)
            kernels.analyse(cleaned, self._taps, self._taps, stack)
            plane = stack[0]
