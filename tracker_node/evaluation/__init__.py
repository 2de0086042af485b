"""Scoring trackers, and scenes with exact truth to score them on."""
