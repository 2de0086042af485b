# What the environments hold beside pyproject.toml's libraries. `make lock` pins all of it.

# Humble's message generators fail with EmPy 4, and an environment's copy hides the system's.
colcon_packages=(colcon-core colcon-cmake colcon-ros colcon-recursive-crawl colcon-library-path
  colcon-bash colcon-output colcon-package-selection setuptools "empy<4")
cv_bridge_packages=(pytest cv-bridge ros-jazzy-sensor-msgs "numpy<2.3" "opencv-python<5")

# ros_wheels DISTRO: their names, in the array `wheels`.
ros_wheels() {
  wheels=("rclpy[fastrtps]" sensor-msgs visualization-msgs diagnostic-msgs nav-msgs std-srvs
    rosidl-default-generators rosidl-core-generators ament-cmake ament-package
    ament-cmake-include-directories ament-cmake-pytest)
  if [[ $1 == jazzy ]]; then
    wheels+=(ament-cmake-ros ament-cmake-gmock ament-cmake-gtest python-cmake-module)
  else
    wheels+=(ament-cmake-ros-core)
  fi
  wheels=("${wheels[@]/#/ros-$1-}")
}
