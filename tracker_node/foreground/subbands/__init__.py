"""The front end of the papers' methods (Mahmoud 2018), in which nothing is fitted.

Each subband coefficient has a Gaussian background. The subbands that differ most from theirs are
chosen anew each frame and thresholded into masks, whose connected regions are candidate objects.
"""
