# A camera that looks forward and down from an aircraft. Enter its mount, or with a gimbal use tf.
/**:
  ros__parameters:
    coast_time: 1.0
    pose_source: odometry
    camera_pitch: 0.785
    follow:
      coast_time: 2.0
