"""Wavelet packets and the best basis (Mahmoud 2018, 7.3 and 7.4).

A packet tree splits the details as well as the approximation. Any set of nodes that covers the tree
once is a basis; the best is the one in which the signal is sparsest.
"""

from collections.abc import Mapping

from tracker_node.kernels import Array, Backend
from tracker_node.wavelets.discrete import QUADRANTS
from tracker_node.wavelets.filter_banks import FilterBank
from tracker_node.wavelets.transform import Shape, Transform


def children(node: str) -> list[str]:
    """A node's name is its path from the root, which is the empty name: `LL`, `LL.HL`."""
    return [f"{node}.{quadrant}" if node else quadrant for quadrant in QUADRANTS]


def best_basis(costs: Mapping[str, float], node: str = "") -> list[str]:
    """The cheapest basis under an additive cost. A root that has no cost is always split.

    A parent stays when it costs no more than its children; the paper's table 7.1 has it backwards.
    """
    if children(node)[0] not in costs:
        return [node]
    below = [leaf for child in children(node) for leaf in best_basis(costs, child)]
    stays = node in costs and costs[node] <= sum(costs[leaf] for leaf in below)
    return [node] if stays else below


class PacketTransform(Transform):
    """The full tree to depth two: 4 nodes and their 16 children."""

    def __init__(self, backend: Backend, shape: Shape, bank: FilterBank, spare: int = 0) -> None:
        names = [children(""), [leaf for node in children("") for leaf in children(node)]]
        super().__init__(backend, shape, names, spare)
        self._taps = bank.taps

    def apply(self, luma: Array) -> None:
        analyse, (fine, coarse) = self._backend.wavelets.analyse, self.stacks
        analyse(luma, self._taps, self._taps, fine)
        for node in range(4):
            analyse(fine[node], self._taps, self._taps, coarse[4 * node : 4 * node + 4])
