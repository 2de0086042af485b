# One object's place, in metres and seconds, in the array's frame.

uint32 id           # as in `tracks`
string label        # empty if unknown
float64 confidence  # 0 to 1, as it last was in `tracks`
bool target         # it is the one on `target/pose`

bool predicted  # it is out of the picture, or cannot be placed there
float64 unseen  # since its place was last measured

# If true, the position is the middle of its footprint on the ground plane.
# If false, it is from depth: the middle of the surface that the camera sees.
bool on_ground
geometry_msgs/Point position
geometry_msgs/Vector3 velocity
# Row-major 6 x 6: the position, and then the velocity.
float64[36] covariance

float64 range   # from the camera
float64 width   # of what is seen of it
float64 height

# With the vehicle's fix or a stated origin: degrees on WGS 84, and metres from where that counts them.
bool geo_valid
float64 latitude
float64 longitude
float64 altitude
float64 speed   # over the ground
float64 course  # degrees clockwise from north
