#!/usr/bin/env bash
# Runs a command in this checkout's environment, with its ROS traffic kept on this host.
set -eo pipefail
source "$(dirname "$0")/../activate.sh"
exec "$(dirname "$0")/on_loopback.sh" "$@"
