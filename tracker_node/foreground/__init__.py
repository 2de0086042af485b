"""From a frame to the evidence that something moves.

`fitted` is the front end of `auto`, and `subbands` has that of the papers' methods. Everything here
lives on the grid of cells, which is the wavelet transform's finest scale.
"""
