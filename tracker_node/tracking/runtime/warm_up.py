"""Compiling kernels before the first real frame."""

import functools

from tracker_node.kernels import Backend
from tracker_node.tracking.runtime.backend_choice import BackendChoice
from tracker_node.tracking.runtime.sample_clips import AnySettings, run_sample_clips
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.target_settings import TargetTrackerSettings, recipe_of

COMPILING = "Compiling kernels, which takes about a minute. Later starts load them from disk"


def warm_up(settings: AnySettings) -> None:
    """Checking a GPU runs the kernels of both back ends, so a fall back does not stall either."""
    choice = BackendChoice(settings)
    if choice.name == "cpu":
        run_sample_clips(choice.kernels, settings)
    if isinstance(settings, TargetTrackerSettings):
        warm_up_scout(settings)


def warm_up_scout(settings: TargetTrackerSettings) -> None:
    """It first runs when the target is lost, which is the worst moment for a stall."""
    if recipe_of(settings).likelihood == "correlation":
        _warm_up_finding()


@functools.cache
def _warm_up_finding() -> None:
    run_sample_clips(Backend(), MultiTrackerSettings())
