#!/usr/bin/env bash
# Runs a command with its ROS traffic kept on this host.
export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
if unshare --net ip link set lo up 2>/dev/null; then
  exec unshare --net bash -c 'ip link set lo up && exec "$@"' -- "$@"
fi
exec "$@"
