#!/usr/bin/env bash
# Runs test/cuda in an environment of its own, because numba-cuda holds numpy back.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
cuda_environment
unset PYTHONPATH
exec "$home/cuda/bin/python" -m pytest test/cuda "$@"
