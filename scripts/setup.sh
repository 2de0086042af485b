#!/usr/bin/env bash
# Installs the dependencies, builds the ROS 2 package, writes activate.sh and compiles the kernels.
# A step whose inputs have not changed is skipped, so a second run needs no network.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
venv=$home/venv

install_packages() {
  echo "Installing Python packages into $venv"
  rm -rf "$venv" "$home/ros" "$home"/{packages,wheels,build,ready}.done
  local beside_ros=()
  [[ -z $sourced_distro ]] || beside_ros=("numpy==$numpy_major.*" "${colcon_packages[@]}")
  "$python" -m venv ${sourced_distro:+--system-site-packages} "$venv"
  locked "$lock"
  install_into "$venv" "${constraints[@]}" -e ".[detector,geo,sweep,dev]" "${beside_ros[@]}" "${pins[@]}"
}

install_ros_wheels() {
  command -v cmake >/dev/null || colcon_packages+=("cmake<4")
  ros_wheels "$wheels_distro"
  locked "$lock" "$wheels_distro"
  install_into "$venv" "${constraints[@]}" "${wheels[@]}" "${colcon_packages[@]}" "${pins[@]}" &&
    point_wheels_at "$venv/bin/python" "$venv"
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
inputs=$(requirements_digest scripts/setup.sh)
is_current packages "$inputs" || {
  install_packages
  env -u PYTHONPATH "$venv/bin/python" scripts/check_install.py
  mark_done packages "$inputs"
}
printf '# Written by make setup.\nsource %q\n' "$venv/bin/activate" >activate.sh

without_ros=
[[ -n $sourced_distro ]] || without_ros=$(why_no_wheels)
if [[ -n $without_ros ]]; then
  echo "Setting up without ROS 2: none is sourced, and $without_ros."
elif [[ -z $sourced_distro ]]; then
  printf 'export TRACKER_NODE_WHEELS=1 ROS_DISTRO=%q AMENT_PREFIX_PATH=%q CMAKE_PREFIX_PATH=%q\n' \
    "$wheels_distro" "$venv" "$venv" >>activate.sh
fi
source activate.sh

inputs=$(find CMakeLists.txt package.xml bin config launch msg srv tracker_node -type f \
  -not -name '*.pyc' -print0 | sort -z | xargs -0 sha256sum | digest)
build_if_changed() {
  [[ -n $without_ros ]] || is_current build "$inputs" || { build_package; mark_done build "$inputs"; }
}
# PyPI has no wheels of tf2_msgs, vision_msgs and the video messages, so those are built here.
build_interfaces() { [[ -n $without_ros$sourced_distro ]] || nice scripts/with_interfaces.sh true; }
# A pipe runs both at once, and Ctrl-C reaches both. The kernels serve colcon's copy too.
{ build_if_changed; build_interfaces; } >&2 | env -u PYTHONPATH tracker-node compile

node=()
if [[ -z $without_ros ]]; then
  interfaces=$venv/interfaces/install/local_setup.bash
  [[ -n $sourced_distro || ! -f $interfaces ]] || printf 'source %q\n' "$interfaces" >>activate.sh
  printf 'source %q\n' "$home/ros/install/local_setup.bash" >>activate.sh
  source activate.sh
  node=(--node)
fi
is_current ready "$inputs" || { python scripts/check_install.py "${node[@]}"; mark_done ready "$inputs"; }
