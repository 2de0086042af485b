#!/usr/bin/env bash
# Runs a command with the optional message packages at hand. Where ROS 2 lacks them, their messages
# are generated from test/interfaces.
set -eo pipefail
interfaces=$(cd "$(dirname "$0")/../test/interfaces" && pwd)
has() { python -c "import importlib.util as u, sys; sys.exit(not u.find_spec('$1'))"; }
missing=()
for name in vision_msgs tf2_msgs foxglove_msgs ffmpeg_image_transport_msgs; do
  if has rclpy && ! has $name; then missing+=("$interfaces/$name"); fi
done
if [[ ${#missing[@]} != 0 ]]; then
  built=$VIRTUAL_ENV/test-interfaces-$(find "${missing[@]}" -type f -print0 | sort -z |
    xargs -0 cat | sha256sum | cut -c1-12)
  if [[ ! -f $built/done ]]; then
    colcon --log-base "$built/log" build --paths "${missing[@]}" \
      --build-base "$built/build" --install-base "$built/install" \
      --cmake-args --no-warn-unused-cli "-DPython3_EXECUTABLE=$VIRTUAL_ENV/bin/python" \
      >"$built.log" 2>&1 || { cat "$built.log" >&2; exit 1; }
    touch "$built/done"
  fi
  source "$built/install/local_setup.bash"
fi
exec "$@"
