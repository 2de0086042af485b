"""What every transform gives."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from tracker_node.kernels import Array, Backend

Shape = tuple[int, int]


@dataclass(frozen=True)
class Band:
    name: str
    stack: int  # 0 lies on the grid of cells; 1 is half as fine
    index: int  # the place in that stack

    @property
    def is_approximation(self) -> bool:
        return self.index == 0


class Transform(ABC):
    """Writes subbands into `stacks`, one (bands, rows, columns) array for each scale.

    The first band of each stack is the approximation, in grey levels. The first stack sets the grid
    of cells that the tracker works on, and ends with `spare` planes for the caller's own use.
    """

    cell_size = 2  # pixels along the side of a cell

    def __init__(
        self, backend: Backend, shape: Shape, names: Sequence[Sequence[str]], spare: int
    ) -> None:
        self._backend = backend
        self.bands = [
            Band(name, stack, index)
            for stack, level in enumerate(names)
            for index, name in enumerate(level)
        ]
        self.stacks = [
            backend.zeros(
                (len(level) + (0 if stack else spare), *reduced(shape, self.cell_size << stack))
            )
            for stack, level in enumerate(names)
        ]

    @abstractmethod
    def apply(self, luma: Array) -> None:
        """Fill the stacks from one frame."""

    def apply_to_colours(self, image: Array, room: Array) -> None:
        """The same from a BGR image, with Cb and Cr in two spare planes. `room` is for its luma."""
        self._backend.colour.to_luma_and_chroma(image, room, self.stacks[0][-2:])
        self.apply(room)


def reduced(shape: Shape, factor: int) -> Shape:
    return -(-shape[0] // factor), -(-shape[1] // factor)
