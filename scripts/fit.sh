#!/usr/bin/env bash
# Fits the weights, in an environment of its own. docs/fitting.md has its variables.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
locked "$lock"
side_environment fitting "${constraints[@]}" -e ".[eval]"
# By pip, which takes a CPU build if its settings name one. PyPI's has gigabytes of CUDA.
"$home/fitting/bin/python" -m pip install --quiet torch==2.13.0
unset PYTHONPATH
[[ ${PART:-} == following ]] || "$home/fitting/bin/python" -m fitting \
  --room "${ROOM:-$home}" --seed "${SEED:-0}" \
  ${ROUNDS:+--rounds "$ROUNDS"} ${OUT:+--out "$OUT"} ${FOOTAGE:+--footage "$FOOTAGE"} \
  ${LEAVE_OUT:+--leave-out ${LEAVE_OUT//,/ }}
# No setting takes other weights for following, so they are fitted only in place.
[[ -n ${OUT:-} ]] || "$home/fitting/bin/python" -m fitting.following --seed "${SEED:-0}"
