#!/usr/bin/env bash
# Installs the dependencies, builds the ROS 2 package and writes activate.sh.
# A step whose inputs have not changed is skipped, so a second run needs no network.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
venv=$home/venv
colcon_packages=(colcon-core colcon-cmake colcon-ros colcon-recursive-crawl colcon-library-path
  colcon-bash setuptools)

install_beside_sourced_ros() {
  "$python" -m venv --system-site-packages "$venv"
  # The distribution's compiled packages need its own major version of numpy.
  local major
  major=$("$python" -c 'import numpy; print(numpy.__version__.split(".")[0])')
  "$venv/bin/python" -m pip install --quiet "numpy==$major.*" -e ".[sweep,dev]" "${colcon_packages[@]}"
}

install_ros_wheels() {
  local names=("rclpy[fastrtps]" sensor-msgs visualization-msgs diagnostic-msgs nav-msgs std-srvs
    rosidl-default-generators rosidl-core-generators ament-cmake ament-package
    ament-cmake-include-directories)
  if [[ $wheels_distro == jazzy ]]; then
    names+=(ament-cmake-ros ament-cmake-gmock ament-cmake-gtest ament-cmake-pytest python-cmake-module)
  else
    names+=(ament-cmake-ros-core)
  fi
  command -v cmake >/dev/null || colcon_packages+=("cmake<4")
  install_into "$venv" "${names[@]/#/ros-$wheels_distro-}" "${colcon_packages[@]}" "${pins[@]}" ||
    return
  # The wheels name their build machine's include folders.
  local python_include numpy_include
  python_include=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
  numpy_include=$("$venv/bin/python" -c 'import numpy; print(numpy.get_include())')
  sed -i -E "s#/opt/python/[^;\"]*/numpy/_core/include#$numpy_include#g
    s#/opt/python/[^;\"]*/include/python3\.[0-9]+#$python_include#g" \
    "$venv"/share/*/cmake/*generator_pyExport.cmake
}

install_packages() {
  echo "Installing Python packages into $venv"
  rm -rf "$venv" "$home/ros" "$home"/{packages,wheels,build}.done
  if [[ -n $sourced_distro ]]; then
    install_beside_sourced_ros
  else
    "$python" -m venv "$venv"
    install_into "$venv" -e ".[sweep,dev]" "${pins[@]}"
  fi
  "$venv/bin/python" -c 'import cv2' || {
    echo "OpenCV cannot load. On Debian or Ubuntu: apt install libgl1 libglib2.0-0" >&2
    return 1
  }
}

why_no_wheels() {
  if [[ $wheels_distro == none ]]; then
    echo "ROS_WHEELS is none"
  elif [[ $(uname -sm) != "Linux x86_64" ]]; then
    echo "its wheels exist only for Linux on x86_64"
  elif ! command -v c++ >/dev/null; then
    echo "building its messages needs a C++ compiler"
  elif ! is_current wheels "$wheels_distro"; then
    echo "Installing ROS 2 $wheels_distro from PyPI" >&2
    install_ros_wheels >&2 && mark_done wheels "$wheels_distro" || echo "its wheels did not install"
  fi
}

build_package() {
  echo "Building the ROS 2 package"
  rm -rf "$home/ros/install"
  colcon --log-base "$home/ros/log" build --paths . \
    --build-base "$home/ros/build" --install-base "$home/ros/install" \
    --cmake-args --no-warn-unused-cli "-DPython3_EXECUTABLE=$venv/bin/python" >"$home/build.log" 2>&1 ||
    { cat "$home/build.log" >&2; return 1; }
  python -m compileall -q "$home/ros/install"
}

mkdir -p "$home"
inputs=$(cat pyproject.toml scripts/setup.sh | digest)
is_current packages "$inputs" || { install_packages; mark_done packages "$inputs"; }
printf '# Written by make setup.\nsource %q\n' "$venv/bin/activate" >activate.sh

if [[ -z $sourced_distro ]]; then
  reason=$(why_no_wheels)
  if [[ -n $reason ]]; then
    echo "Set up without ROS 2: none is sourced, and $reason."
    exit 0
  fi
  printf 'export TRACKER_NODE_WHEELS=1 ROS_DISTRO=%q AMENT_PREFIX_PATH=%q CMAKE_PREFIX_PATH=%q\n' \
    "$wheels_distro" "$venv" "$venv" >>activate.sh
fi

source activate.sh
inputs=$(find CMakeLists.txt package.xml bin config launch msg srv tracker_node -type f \
  -not -name '*.pyc' -print0 | sort -z | xargs -0 sha256sum | digest)
is_current build "$inputs" || { build_package; mark_done build "$inputs"; }
printf 'source %q\n' "$home/ros/install/local_setup.bash" >>activate.sh
