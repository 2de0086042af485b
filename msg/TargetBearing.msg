# Where to point at the target, in radians and seconds.
# As in MAVLink's gimbal protocol, and unlike in ROS, yaw is to the right and pitch is up.

std_msgs/Header header  # the image's own
uint32 id
bool tracked            # false while its place is only predicted

# From the middle of the picture. A gimbal's controller drives these to zero.
float64 yaw_error
float64 pitch_error
float64 yaw_error_rate
float64 pitch_error_rate

# Of the line of sight in the world, with a pose: clockwise from north, and up from the level.
# Its rates are those at which the gimbal must turn to stay on the target.
bool world_valid
float64 yaw
float64 pitch
float64 yaw_rate
float64 pitch_rate
