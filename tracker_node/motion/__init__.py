"""Motion in the image, for both trackers: the camera's own, parallax and optical flow."""
