# The objects that have a place, by id. There is none for an image in which nothing can be placed.

std_msgs/Header header  # the image's stamp, and the world's frame or else the camera's
WorldTrack[] tracks
