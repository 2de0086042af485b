# A camera on a wall or a mast. Enter its own height and tilt for true positions on the ground.
/**:
  ros__parameters:
    camera_motion: true  # masts sway
    stop_time: 120.0
    pose_source: fixed
    camera_z: 6.0
    camera_pitch: 0.7
