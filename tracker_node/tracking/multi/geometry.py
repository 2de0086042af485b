"""What depth and poses tell the tracker."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tracker_node.kernels import Array


@dataclass(frozen=True)
class Geometry:
    # As `SceneFlow.former_places`: where the scene was, if it is at rest.
    former_places: Callable[[float, tuple[int, int], float], Array | None]
    expected: Mapping[int, Array]  # each lost id's left, top, right and bottom, in pixels
