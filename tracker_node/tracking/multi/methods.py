"""A method is a named choice of parts for the one loop."""

from dataclasses import dataclass

from tracker_node.foreground import subband_choice
from tracker_node.foreground.detector import DetectorParts
from tracker_node.foreground.evidence import PacketEvidence, PooledEvidence
from tracker_node.tracking.multi.fusion import CrossSectionFusion, Fusion, IndependentFusion
from tracker_node.wavelets.baselines import CoarseApproximation, FullResolution
from tracker_node.wavelets.discrete import DiscreteTransform, FineTransform
from tracker_node.wavelets.dual_tree import DualTreeTransform
from tracker_node.wavelets.filter_banks import ZBO
from tracker_node.wavelets.median import MedianTransform
from tracker_node.wavelets.packets import PacketTransform


@dataclass(frozen=True)
class Method:
    detector: DetectorParts
    fusion: type[Fusion] = CrossSectionFusion
    wavelet: str = ZBO


METHODS = {
    "auto": Method(
        DetectorParts(
            FineTransform,
            subband_choice.strongest_details,
            PooledEvidence,
            coarse_levels=3,
            follows_tone=True,
            choice_frames=4,
        ),
    ),
    "subband_fusion": Method(
        DetectorParts(MedianTransform, subband_choice.by_energy), IndependentFusion
    ),
    "cross_section": Method(DetectorParts(DiscreteTransform, subband_choice.by_energy_density)),
    "dual_tree": Method(
        DetectorParts(DualTreeTransform, subband_choice.by_energy), IndependentFusion, "bior2.2"
    ),
    "wavelet_packet": Method(
        DetectorParts(PacketTransform, subband_choice.by_best_basis, PacketEvidence), wavelet="haar"
    ),
    "full_resolution": Method(DetectorParts(FullResolution, subband_choice.by_energy)),
    "ll2": Method(DetectorParts(CoarseApproximation, subband_choice.by_energy)),
}
