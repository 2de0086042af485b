"""Written by `make reference` from msg/."""

OWN_MESSAGES = {
    "Box": """
        float64 x
        float64 y
        float64 width
        float64 height
    """,
    "TargetBearing": """
        std_msgs/Header header
        uint32 id
        bool tracked
        float64 yaw_error
        float64 pitch_error
        float64 yaw_error_rate
        float64 pitch_error_rate
        bool world_valid
        float64 yaw
        float64 pitch
        float64 yaw_rate
        float64 pitch_rate
    """,
    "Track": """
        uint8 TRACKED=1
        uint8 COASTING=2
        uint8 LOST=3
        uint32 id
        uint8 state
        bool followed
        Box box
        float64 rotation
        float64 velocity_x
        float64 velocity_y
        float64[36] covariance
        float64 confidence
        float64 effective_particles
        float64 age
        string label
        bool bearing_valid
        geometry_msgs/Vector3 bearing
        bool world_valid
        geometry_msgs/Point world_position
        geometry_msgs/Vector3 world_velocity
    """,
    "TrackArray": """
        std_msgs/Header header
        string world_frame_id
        Track[] tracks
    """,
    "WorldTrack": """
        uint32 id
        string label
        float64 confidence
        bool target
        bool predicted
        float64 unseen
        bool on_ground
        geometry_msgs/Point position
        geometry_msgs/Vector3 velocity
        float64[36] covariance
        float64 range
        float64 width
        float64 height
        bool geo_valid
        float64 latitude
        float64 longitude
        float64 altitude
        float64 speed
        float64 course
    """,
    "WorldTrackArray": """
        std_msgs/Header header
        WorldTrack[] tracks
    """,
}
