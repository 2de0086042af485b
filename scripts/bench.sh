#!/usr/bin/env bash
# Runs the benchmarks. The peers get an environment of their own, apart from the product's.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
peers=$home/peers
inputs=$(cat pyproject.toml benchmarks/requirements.txt scripts/bench.sh | digest)
if ! is_current peers "$inputs"; then
  echo "Installing the peers into $peers"
  "$python" -m venv --clear "$peers"
  install_into "$peers" -r benchmarks/requirements.txt -e ".[detector,eval]"
  # CSRT is in the contrib wheel, which overwrites the plain one's files.
  "$peers/bin/python" -m pip uninstall --quiet --yes opencv-python
  install_into "$peers" "opencv-contrib-python==4.14.*"
  mark_done peers "$inputs"
fi
results=$home/results
mkdir -p "$results"
# Parts that are not named keep their last results.
for part in ${PARTS:-peers sets ablations speed dispatch multi detector detr robot following starts claims node soak}; do
  if [[ $part == peers ]]; then
    "$peers/bin/python" -m benchmarks.score.peers
  elif [[ $part == dispatch ]]; then
    cuda_environment
    "$home/cuda/bin/python" -m benchmarks.dispatch "$results/$part.json"
  elif [[ $part == detr ]]; then
    scripts/exports.sh
    "$peers/bin/python" -m benchmarks.detr "$results/$part.json" "$home/exports/detr.onnx"
  elif [[ $part == node || $part == soak ]]; then
    scripts/run.sh python -m "benchmarks.$part" "$results/$part.json"
  else
    "$peers/bin/python" -m "benchmarks.$part" "$results/$part.json"
  fi
done
scripts/run.sh python -m benchmarks.page "$results" docs/benchmarks.md
