"""Finding everything that moves: the loop in `scene`, its measurements and its tracks."""
