#!/usr/bin/env bash
# Runs a command with the optional message packages at hand. Where ROS 2 lacks them, as PyPI's does,
# their messages are generated from interfaces/.
set -eo pipefail
interfaces=$(cd "$(dirname "$0")/../interfaces" && pwd)
built=$VIRTUAL_ENV/interfaces
has() {
  python -c "import importlib.util as u, sys; found = u.find_spec('$1')
sys.exit(not found or str(found.origin).startswith(sys.argv[1]))" "$built"
}
missing=()
for name in vision_msgs tf2_msgs foxglove_msgs ffmpeg_image_transport_msgs; do
  if has rclpy && ! has $name; then missing+=("$interfaces/$name"); fi
done
if [[ ${#missing[@]} != 0 ]]; then
  inputs=$(find "${missing[@]}" -type f -print0 | sort -z | xargs -0 cat | sha256sum)
  if [[ $(cat "$built/done" 2>/dev/null) != "$inputs" ]]; then
    rm -rf "$built"
    colcon --log-base "$built/log" build --paths "${missing[@]}" \
      --build-base "$built/build" --install-base "$built/install" \
      --cmake-args --no-warn-unused-cli "-DPython3_EXECUTABLE=$VIRTUAL_ENV/bin/python" \
      >"$built.log" 2>&1 || { cat "$built.log" >&2; exit 1; }
    echo "$inputs" >"$built/done"
  fi
  source "$built/install/local_setup.bash"
fi
exec "$@"
