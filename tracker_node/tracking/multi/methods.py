"""A method is a named choice of parts for the one loop."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tracker_node.foreground.evidence import FrontEnd, Setup, Tuning
from tracker_node.foreground.fitted import FittedFrontEnd
from tracker_node.foreground.subbands.choice import by_best_basis, by_energy, by_energy_density
from tracker_node.foreground.subbands.front_end import SubbandFrontEnd
from tracker_node.foreground.subbands.masks import PacketMasks, VotedMasks
from tracker_node.kernels import Backend
from tracker_node.tracking.multi.existence import LogRatio, counted_ratio, fitted_ratio
from tracker_node.tracking.multi.fusion import Fusion, IndependentFusion
from tracker_node.wavelets.baselines import CoarseApproximation, FullResolution
from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.dual_tree import DualTreeTransform
from tracker_node.wavelets.filter_banks import ZBO
from tracker_node.wavelets.median import MedianTransform
from tracker_node.wavelets.packets import PacketTransform


@dataclass(frozen=True)
class Method:
    front_end: Callable[[Backend, Setup, Tuning], FrontEnd]
    fusion: type[Fusion] = Fusion
    wavelet: str = ZBO
    ratio: Callable[[str], LogRatio] = counted_ratio  # of existence, from the `weights` setting
    working_size: int = 1024


METHODS = {
    "auto": Method(FittedFrontEnd, ratio=fitted_ratio, working_size=640),
    "subband_fusion": Method(
        partial(SubbandFrontEnd, MedianTransform, by_energy, VotedMasks), IndependentFusion
    ),
    "cross_section": Method(
        partial(SubbandFrontEnd, DiscreteTransform, by_energy_density, VotedMasks)
    ),
    "dual_tree": Method(
        partial(SubbandFrontEnd, DualTreeTransform, by_energy, VotedMasks),
        IndependentFusion,
        "bior2.2",
    ),
    "wavelet_packet": Method(
        partial(SubbandFrontEnd, PacketTransform, by_best_basis, PacketMasks), wavelet="haar"
    ),
    "full_resolution": Method(partial(SubbandFrontEnd, FullResolution, by_energy, VotedMasks)),
    "ll2": Method(partial(SubbandFrontEnd, CoarseApproximation, by_energy, VotedMasks)),
}
