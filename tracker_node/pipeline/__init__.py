"""What the node does with messages, without ROS, so that a bag goes the same way as a camera.

A message here is anything with a ROS message's fields: rclpy's, or one that was read from a bag.
"""
