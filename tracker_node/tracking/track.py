"""What a tracker reports."""

from dataclasses import dataclass
from enum import Enum


class TrackState(str, Enum):
    TRACKED = "tracked"  # seen in this frame
    COASTING = "coasting"  # hidden; the box is a prediction
    LOST = "lost"  # a followed target that is being searched for; the box is its last known place


@dataclass(frozen=True, kw_only=True)
class Track:
    """One object in one frame, in the pixels of the input image."""

    id: int  # from 1
    state: TrackState
    box: tuple[float, float, float, float]  # x and y of the top-left corner, width, height
    velocity: tuple[float, float]  # of the centre, a second
    covariance: tuple[tuple[float, ...], ...]  # 6 x 6: centre x, y, width, height, velocity x, y
    confidence: float  # 0 to 1
    age: float  # seconds since it was first seen
    effective_particles: float  # how many particles of equal weight the estimate is worth
    rotation: float = 0.0  # radians, clockwise on screen, about the centre
    label: str = ""
    followed: bool = False  # chosen by a user, not found by its motion
