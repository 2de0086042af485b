#!/usr/bin/env bash
# Compares our decoding with cv_bridge's, in an environment that is old enough for that to work.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
if [[ $(uname -sm) != "Linux x86_64" ]]; then
  echo "Skipping the comparison with cv_bridge: its wheels are for Linux on x86_64."
  exit 0
fi
locked cv_bridge
side_environment cv_bridge "${constraints[@]}" -e . "${cv_bridge_packages[@]}"
unset PYTHONPATH LD_LIBRARY_PATH _ROS_WHEELS_BOOTSTRAP_COMPLETE
exec "$home/cv_bridge/bin/python" -m pytest -q test/cv_bridge
