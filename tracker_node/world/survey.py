"""All that is known of the places of one image's objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tracker_node.kernels import Array
from tracker_node.world.locator import Placement
from tracker_node.world.objects import Located
from tracker_node.world.poses import Pose
from tracker_node.world.sight_line import Aim


@dataclass(frozen=True)
class Survey:
    placements: Mapping[int, Placement]  # of the tracks, by id
    is_calibrated: bool  # if not, their rays are guesses, good for markers alone
    frame: str  # the world's
    pose: Pose | None  # of the camera in it; None while nothing can be placed
    up: Array
    objects: Sequence[Located]  # those tracks that have a place, and what is remembered
    target: Located | None
    aim: Aim | None
    is_on_earth: bool
    missing: str  # why nothing can be placed, if that was asked for

    @property
    def measured(self) -> Mapping[int, Placement]:
        return self.placements if self.is_calibrated else {}

    def middle_of(self, each: Located) -> Array:
        return each.position + each.on_ground * each.size[1] / 2 * self.up


def choose_target(
    objects: Sequence[Located], followed: Sequence[int], former: int, label: str
) -> int:
    """A followed track's id. Without one, the nearest object with the `label`, which stays
    the target while it is remembered. Or 0."""
    if followed:
        return former if former in followed else min(followed)
    named = [each for each in objects if label and each.track.label.casefold() == label.casefold()]
    if any(each.track.id == former for each in named):
        return former
    seen = [each for each in named if not each.is_predicted]
    return min(seen, key=lambda each: each.range).track.id if seen else 0
