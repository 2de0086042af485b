#!/usr/bin/env bash
# Follows both install recipes of docs/install.md on a distribution's Python, as a new user would.
#   test_recipes.sh system   /usr/bin/python3, with apt's numpy, OpenCV, coverage, pytest and venv
#   test_recipes.sh ubuntu22 a copy of $PYTHON, a 3.10, with the packages of Ubuntu 22.04
# Jazzy's wheels, in a folder of their own, take the place of /opt/ros.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
pets=$(realpath -e "${TRACKER_DATA:-../shared/data}/multi/PETS09-S2L1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin"

imitate_ubuntu22() {
  local prefix copy=$work/usr library=lib/python3.10
  prefix=$("$python" -c 'import sys; print(sys.base_prefix)')
  mkdir -p "$copy"/{bin,$library/site-packages}
  cp "$prefix/bin/python3.10" "$copy/bin/python3"
  ln -s "$prefix/include" "$copy"
  find "$prefix/lib" -maxdepth 1 -name 'libpython3*' -exec ln -s {} "$copy/lib" \;
  tar -C "$prefix" --exclude=site-packages --exclude=$library/test -c $library | tar -C "$copy" -x
  rm "$copy/$library"/ensurepip/_bundled/*.whl
  "$python" -m pip download --quiet --no-deps -d "$copy/$library/ensurepip/_bundled" \
    pip==22.0.2 setuptools==59.6.0
  sed -i -E 's/^(_PIP_VERSION =).*/\1 "22.0.2"/; s/^(_SETUPTOOLS_VERSION =).*/\1 "59.6.0"/' \
    "$copy/$library/ensurepip/__init__.py"
  "$copy/bin/python3" -m ensurepip >/dev/null
  "$copy/bin/python3" -m pip install --quiet coverage==6.2 numpy==1.21.5 packaging==21.3 \
    pytest==6.2.5 scipy==1.8.0 wheel==0.37.1
  system_python=$copy/bin/python3
}

# As on a robot, colcon and ROS are outside the user's environment.
install_ros() {
  local ros=$work/ros packages
  "$system_python" -m venv "$work/colcon"
  install_into "$work/colcon" -c locks/numpy1.txt "${colcon_packages[@]}"
  ln -s "$work/colcon/bin/colcon" "$work/bin"
  grep -v bootstrapper locks/jazzy.txt >"$work/ros.txt"
  grep -E '^(catkin-pkg|docutils|empy|lark-parser|pyparsing|python-dateutil|six)=' locks/numpy1.txt \
    >>"$work/ros.txt"
  "$work/colcon/bin/uv" pip install --quiet --python "$system_python" --prefix "$ros" --no-deps \
    -r "$work/ros.txt"
  point_wheels_at "$system_python" "$ros"
  packages=$(echo "$ros"/lib/python3*/site-packages)
  sourced=(ROS_DISTRO=jazzy ROS_VERSION=2 AMENT_PREFIX_PATH="$ros" CMAKE_PREFIX_PATH="$ros"
    PYTHONPATH="$packages" LD_LIBRARY_PATH="$ros/lib$(printf :%s "$packages"/ros_*.libs)")
  # A workspace's setup.sh sources this, as it would ROS's own.
  printf 'export %q\n' "${sourced[@]}" | tee "$ros/local_setup.bash" >"$ros/local_setup.sh"
}

# follow_recipe NAME FOLDER FURTHER_COMMANDS: in a new home, whose ws/src has a copy of the checkout.
follow_recipe() {
  local user=$work/$1 cache=${XDG_CACHE_HOME:-$HOME/.cache} steps
  echo "=== The $1 recipe on $("$system_python" -V)"
  mkdir -p "$user/ws/src/tracker_node"
  git ls-files -z --cached --others --exclude-standard |
    tar --null --ignore-failed-read -T - -c | tar -C "$user/ws/src/tracker_node" -x
  steps=$(sed -n "/<!-- recipe: $1 -->/,/^\`\`\`\$/p" docs/install.md | sed '1,2d; $d')
  env -u PYTHON -u LOCK -u PINS -u VIRTUAL_ENV -u TRACKER_NODE_WHEELS -u COLCON_PREFIX_PATH \
    -C "$user/$2" "${sourced[@]}" HOME="$user" PATH="$work/bin:/usr/bin:/bin:/usr/sbin:/sbin" \
    XDG_CACHE_HOME="$user/.cache" XDG_CONFIG_HOME="${XDG_CONFIG_HOME:-$HOME/.config}" \
    NUMBA_CACHE_DIR="$cache/tracker_node/kernels" PIP_CACHE_DIR="$cache/pip" UV_CACHE_DIR="$cache/uv" \
    scripts="$checkout/scripts" pets="$pets" bash -ec "${steps// && /$'\n'}"$'\n'"$3"
}

case $1 in
  ubuntu22) imitate_ubuntu22 ;;
  system)
    system_python=/usr/bin/python3
    $system_python -c 'import coverage, cv2, ensurepip, numpy, pytest' || {
      echo "sudo apt install python3-coverage python3-numpy python3-opencv python3-pytest python3-venv" >&2
      exit 1
    }
    ;;
  *) echo "Usage: $0 system|ubuntu22" >&2 && exit 2 ;;
esac
ln -s "$system_python" "$work/bin/python3"
install_ros

track='cd; tracker-node track "$pets" --out pets.txt; test "$(wc -l <pets.txt)" -gt 3000'
follow_recipe checkout ws/src/tracker_node "$track"'; "$scripts/on_loopback.sh" tracker-node demo'
follow_recipe workspace ws '
  "$scripts/on_loopback.sh" "$scripts/with_interfaces.sh" colcon test --event-handlers console_cohesion+
  colcon test-result --all | tee results.txt
  grep -qE "^Summary: [1-9][0-9]+ tests" results.txt
  colcon test-result'$'\n'"$track"
echo "Both recipes work."
