"""What both trackers need to run: checked frames, a clock and a warm back end."""
