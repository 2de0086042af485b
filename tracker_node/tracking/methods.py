"""A method is a named choice of parts for the one loop."""

from dataclasses import dataclass

from tracker_node.foreground import subband_choice
from tracker_node.foreground.detector import DetectorParts
from tracker_node.foreground.evidence import PooledEvidence, VotedEvidence
from tracker_node.tracking.fusion import CrossSectionFusion, Fusion
from tracker_node.wavelets.discrete import DiscreteTransform
from tracker_node.wavelets.filter_banks import ZBO


@dataclass(frozen=True)
class Method:
    detector: DetectorParts
    fusion: type[Fusion] = CrossSectionFusion
    wavelet: str = ZBO
    learns_sizes: bool = False


METHODS = {
    "auto": Method(
        DetectorParts(DiscreteTransform, subband_choice.strongest_details, PooledEvidence),
        learns_sizes=True,
    ),
    "cross_section": Method(
        DetectorParts(DiscreteTransform, subband_choice.by_energy_density, VotedEvidence)
    ),
}
