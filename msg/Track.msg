# One object in one frame.

uint8 TRACKED=1   # seen in this frame
uint8 COASTING=2  # hidden; the box is a prediction
uint8 LOST=3      # a followed target that is being searched for; the box is its last known place

uint32 id      # from 1, never given to another object while the node runs
uint8 state
bool followed  # chosen by a user, not found by its motion

Box box
float64 rotation    # radians about the box's centre, clockwise on screen
float64 velocity_x  # of the box's centre, pixels a second
float64 velocity_y
# Row-major 6 x 6, in pixels and seconds: centre x, centre y, width, height, velocity_x, velocity_y.
float64[36] covariance

float64 confidence           # 0 to 1
float64 effective_particles  # how many particles of equal weight the estimate is worth
float64 age                  # seconds since the object was first seen
string label                 # empty if unknown

# A unit vector towards the object, in the image's frame_id.
bool bearing_valid
geometry_msgs/Vector3 bearing

# Metres and metres a second, in the array's world_frame_id.
bool world_valid
geometry_msgs/Point world_position
geometry_msgs/Vector3 world_velocity
