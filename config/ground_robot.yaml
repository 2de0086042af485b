# A camera at street level. While the robot drives, parallax hides motion: give it depth or a detector.
/**:
  ros__parameters:
    min_size: 0.03
    agility: 0.8
    pose_source: odometry
    camera_z: 0.8
