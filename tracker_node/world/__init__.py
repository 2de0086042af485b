"""From boxes in the image to bearings, and to places on the ground."""
