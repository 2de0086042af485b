"""The tiles of the grid. `auto` looks anew only at those that are `due`.

That is a table with a 0 or a 1 for each tile. A `shift` takes a place's index to its tile's.
"""

from typing import NamedTuple

from tracker_node.kernels.types import Array

TILE_SHIFT = 3
TILE = 1 << TILE_SHIFT  # cells along a side
BLOCK_SHIFT = 1  # from the blocks of flow
EVERYWHERE = 30  # the shift that goes with a table of one tile


class Due(NamedTuple):
    on_host: Array
    on_backend: Array
