# A thermal camera. Prefer its raw 16-bit topic: an 8-bit one changes its contrast with the scene.
/**:
  ros__parameters:
    min_contrast: 12.0
    coast_time: 1.0  # the shutter closes now and then
