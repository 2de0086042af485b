#!/usr/bin/env bash
# Runs `make test` on the oldest and on the newest Python that we support, and the main tests on the
# lowest versions that pyproject.toml allows. Then follows the install recipes on two distributions,
# and tracks a clip on aarch64.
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
make test-slow || failed+=(slow)
PYTHON=$oldest ROS_WHEELS=jazzy LOCK=numpy1 make test || failed+=(oldest)
PYTHON=$oldest ROS_WHEELS=jazzy LOCK=lowest make test-main LINT= || failed+=(lowest)
PYTHON=$newest ROS_WHEELS=kilted LOCK=none make test || failed+=(newest)
PYTHON=$oldest scripts/test_recipes.sh ubuntu22 || failed+=(ubuntu22)
scripts/test_recipes.sh system || failed+=(system)
scripts/test_arm.sh || failed+=(arm)
[[ ${#failed[@]} == 0 ]] || { echo "Failed: ${failed[*]}" >&2; exit 1; }
echo "All seven pass."
