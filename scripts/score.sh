#!/usr/bin/env bash
# Runs the scoreboard. docs/evaluation.md has its variables.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
source activate.sh
set -f
exec python -m benchmarks.score "$home/score" --sets ${SETS//,/ } --alter ${ALTER//,/ } \
  --seeds "${SEEDS:-3}" ${SEALED:+--sealed} --settings $SETTINGS
