"""Formulas for one pixel or one particle: float32, no allocation, no loop over an image."""
