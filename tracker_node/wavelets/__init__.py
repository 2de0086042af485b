"""Transforms from a luma plane to subbands.

A transform splits the plane into coarse approximations and oriented details at two scales. Large
objects stand out at the coarse scale, small ones at the fine, and camouflaged ones in the details.
"""
