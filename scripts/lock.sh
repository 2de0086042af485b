#!/usr/bin/env bash
# Rewrites locks/ with the newest versions that fit together. Then run `make matrix`.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
source activate.sh # for uv

# write_lock NAME OLDEST_PYTHON PATTERN OPTION...: the requirements come on standard input.
write_lock() {
  local pinned
  pinned=$(uv pip compile --quiet --universal --python-version "$2" --fork-strategy fewest \
    --prerelease disallow --no-header --no-annotate - pyproject.toml "${@:4}" | grep "$3")
  printf '# Written by make lock.\n%s\n' "$pinned" >"locks/$1.txt"
}

extras=(--extra={cuda12,detector,dev,eval,geo,sweep}) # cuda13 cannot be beside cuda12
tools=("${colcon_packages[@]}" "cmake<4" lark-parser)
printf '%s\n' "${tools[@]}" "numpy<2" | write_lock numpy1 3.10 . "${extras[@]}"
printf '%s\n' "${tools[@]}" "numpy>=2" | write_lock numpy2 3.11 . "${extras[@]}"
# Only what pyproject.toml itself asks for is taken at its lowest.
uv pip compile --quiet --python-version 3.10 --resolution lowest-direct --no-header --no-annotate \
  --no-deps pyproject.toml --extra={detector,eval,geo,sweep} | sed '1i # Written by make lock.' >locks/lowest.txt
ros_wheels jazzy
printf '%s\n' "${wheels[@]}" | write_lock jazzy 3.10 ^ros-
printf '%s\n' "${cv_bridge_packages[@]}" | write_lock cv_bridge 3.10 .
