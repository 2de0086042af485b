"""Particle filters.

A filter holds many guesses at one object's box and velocity. Each frame it moves them by the motion
model, weighs them by the image, and redraws them in proportion to their weights.
"""
