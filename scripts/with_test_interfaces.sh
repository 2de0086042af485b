#!/usr/bin/env bash
# Runs a command with vision_msgs at hand. Where ROS 2 lacks that package, its messages are
# generated from test/interfaces.
set -eo pipefail
interfaces=$(cd "$(dirname "$0")/../test/interfaces" && pwd)
if python -c 'import tracker_node.msg' 2>/dev/null && ! python -c 'import vision_msgs' 2>/dev/null; then
  built=$VIRTUAL_ENV/test-interfaces-$(cat "$interfaces"/vision_msgs/{*.*,msg/*} | sha256sum | cut -c1-12)
  if [[ ! -f $built/done ]]; then
    colcon --log-base "$built/log" build --paths "$interfaces/vision_msgs" \
      --build-base "$built/build" --install-base "$built/install" \
      --cmake-args --no-warn-unused-cli "-DPython3_EXECUTABLE=$VIRTUAL_ENV/bin/python" \
      >"$built.log" 2>&1 || { cat "$built.log" >&2; exit 1; }
    touch "$built/done"
  fi
  source "$built/install/local_setup.bash"
fi
exec "$@"
