"""What the tracker remembers of one object. Lengths are in cells."""

from dataclasses import dataclass

from tracker_node.kernels import Array


@dataclass(eq=False)
class Hypothesis:
    slot: int  # its place in the particle bank
    born: float
    state: Array  # the filter's mean
    covariance: Array
    histogram: Array
    sides: Array  # its width and height when seen whole
    origin: Array  # its first box
    anchor: Array  # its box when it last moved
    moved: float
    seen: float
    id: int = 0  # 0 until it is confirmed
    sightings: int = 1
    travelled: float = 0.0  # the farthest that it has been from its origin, in sizes
    effective: float = 0.0
    confidence: float = 0.5
    alone: float = 0.0  # when it was last seen apart from all others
    sampled: float = 0.0  # when its size last went into the size model
    visible: bool = True
    unclaimed: float = 0.0  # seconds for which it has had almost no foreground of its own

    @property
    def confirmed(self) -> bool:
        return self.id > 0
