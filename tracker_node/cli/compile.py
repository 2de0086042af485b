"""`tracker-node compile`."""

from pathlib import Path
from typing import Annotated

import typer

from tracker_node.configuration.files import read_follow_settings, read_settings
from tracker_node.kernels.cache import cache_root
from tracker_node.media.clip import InputError
from tracker_node.tracking import MultiTrackerSettings, TargetTrackerSettings
from tracker_node.tracking.multi.methods import METHODS
from tracker_node.tracking.runtime.sample_clips import AnySettings
from tracker_node.tracking.runtime.warm_up import warm_up
from tracker_node.tracking.target.methods import TARGET_METHODS
from tracker_node.world.ranging import warm_up_ranging


def compile_kernels(
    config: Annotated[
        Path | None, typer.Option(help="A ROS parameter file whose wavelet is to be ready too.")
    ] = None,
) -> None:
    """Compile the kernels of every method now, so that no later start has to."""
    if not cache_root():
        raise InputError("no folder for the kernels can be written; name one in NUMBA_CACHE_DIR")
    wanted: list[AnySettings] = []
    if config:
        wanted.append(MultiTrackerSettings(**read_settings(config)))
        wanted.append(TargetTrackerSettings(**read_follow_settings(config)))
    for model, methods in (MultiTrackerSettings, METHODS), (TargetTrackerSettings, TARGET_METHODS):
        wanted += (model.model_validate({"method": name}) for name in methods)
    warm_up_ranging()
    for settings in wanted:
        warm_up(settings)
    print(f"The kernels are in {cache_root()}")
