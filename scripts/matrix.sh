#!/usr/bin/env bash
# Runs `make test` on the oldest and on the newest versions that we support.
# OLDEST_PYTHON and NEWEST_PYTHON name the interpreters, if they are not on the PATH.
set -eo pipefail
cd "$(dirname "$0")/.."
oldest=${OLDEST_PYTHON:-python3.10} newest=${NEWEST_PYTHON:-python3.13}
for python in "$oldest" "$newest"; do
  "$python" -V 2>/dev/null && continue
  echo "$python does not run. Install it, or set OLDEST_PYTHON and NEWEST_PYTHON." >&2
  exit 1
done

trap scripts/setup.sh EXIT # so that activate.sh is the usual one again
failed=()
PYTHON=$oldest ROS_WHEELS=jazzy PINS="numpy==1.26.* opencv-python==4.*" make test || failed+=(oldest)
PYTHON=$newest ROS_WHEELS=kilted PINS= make test || failed+=(newest)
[[ ${#failed[@]} == 0 ]] || { echo "Failed: ${failed[*]}" >&2; exit 1; }
echo "Both sets pass."
