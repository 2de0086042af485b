# The tracks in one image, by id. Every tracked image gets one message, empty or not.

std_msgs/Header header  # the image's own
string world_frame_id   # the frame of the tracks' world positions; empty if there are none
Track[] tracks
