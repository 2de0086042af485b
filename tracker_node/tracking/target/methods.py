"""The parts of a TargetTracker by name, and the methods as choices of them."""

from dataclasses import dataclass

from tracker_node.appearance import updates
from tracker_node.appearance.colour_models import HistogramModel, SpatialHistogramModel
from tracker_node.appearance.correlation import CorrelationModel
from tracker_node.appearance.fragments import FragmentModel
from tracker_node.appearance.model import Appearance
from tracker_node.appearance.templates import TemplateModel
from tracker_node.filters import motion
from tracker_node.filters.bats import BatSampler, SelectiveBatSampler
from tracker_node.filters.samplers import AnnealedSampler, AuxiliarySampler, Sampler, SirSampler
from tracker_node.filters.sequential import SequentialSampler

SAMPLERS: dict[str, type[Sampler]] = {
    "sir": SirSampler,
    "auxiliary": AuxiliarySampler,
    "annealed": AnnealedSampler,
    "sequential": SequentialSampler,
    "selective_bat": SelectiveBatSampler,
    "bat": BatSampler,
}
MOTIONS: dict[str, type[motion.Motion]] = {
    "constant_velocity": motion.ConstantVelocity,
    "pure_velocity": motion.PureVelocity,
    "shape_walk": motion.ShapeWalk,
    "pure_shape_walk": motion.PureShapeWalk,
    "anisotropic": motion.Anisotropic,
    "elastic": motion.Elastic,
    "random_walk": motion.RandomWalk,
    "adaptive_walk": motion.AdaptiveWalk,
}
LIKELIHOODS: dict[str, type[Appearance]] = {
    "ncc": TemplateModel,
    "histogram": HistogramModel,
    "spatial_histogram": SpatialHistogramModel,
    "fragments": FragmentModel,
    "correlation": CorrelationModel,
}
GAINS = {
    "ncc": 60.0,
    "histogram": 30.0,
    "spatial_histogram": 30.0,
    "fragments": 25.0,
    "correlation": 30.0,
}
UPDATES: dict[str, type[updates.Update]] = {
    "none": updates.Update,
    "blend": updates.BlendUpdate,
    "library": updates.LibraryUpdate,
    "best_score": updates.BestScoreUpdate,
    "svd": updates.SvdUpdate,
    "guarded": updates.GuardedUpdate,
}


@dataclass(frozen=True)
class Recipe:
    sampler: str
    motion: str
    likelihood: str
    update: str
    particles: int
    frames: int = 1
    iterations: int = 5
    camera_motion: str = "ignore"


TARGET_METHODS = {
    "auto": Recipe("annealed", "elastic", "correlation", "blend", 400, camera_motion="measure"),
    "vsir": Recipe("sir", "constant_velocity", "ncc", "library", 400, frames=2),
    "asvho": Recipe("auxiliary", "shape_walk", "ncc", "svd", 300, frames=3),
    "spg": Recipe("sequential", "anisotropic", "fragments", "blend", 100),
    "selective_bat": Recipe("selective_bat", "adaptive_walk", "spatial_histogram", "guarded", 20),
    "sir": Recipe("sir", "constant_velocity", "ncc", "library", 400),
    "color_sir": Recipe("sir", "random_walk", "histogram", "none", 400),
    "bat": Recipe("bat", "random_walk", "histogram", "none", 40, iterations=10),
}
