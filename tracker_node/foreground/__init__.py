"""From a frame to the evidence that something moves.

Each subband coefficient has a Gaussian background. The subbands that differ most from theirs are
chosen anew each frame and thresholded into masks, whose connected regions are candidate objects.
Everything here lives on the grid of cells, which is the transform's finest scale.
"""
