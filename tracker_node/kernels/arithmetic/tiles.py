"""The tiles of the grid. Under a still camera, `auto` looks anew only at those that are `due`.

That is a table with a 0 or a 1 for each tile. A `shift` takes a place's index to its tile's.
"""

TILE_SHIFT = 3
TILE = 1 << TILE_SHIFT  # cells along a side
EVERYWHERE = 30  # the shift that goes with a table of one tile
