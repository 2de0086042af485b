"""Compiling kernels before the first real frame."""

from tracker_node.tracking.runtime.backend_choice import BackendChoice
from tracker_node.tracking.runtime.sample_clips import AnySettings, run_sample_clips

COMPILING = "Compiling kernels, which takes about a minute. Later starts load them from disk"


def warm_up(settings: AnySettings) -> None:
    """Checking a GPU runs the kernels of both back ends, so a fall back does not stall either."""
    choice = BackendChoice(settings)
    if choice.name == "cpu":
        run_sample_clips(choice.kernels, settings)
