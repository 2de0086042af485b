#!/usr/bin/env bash
# Runs test/cuda in an environment of its own, because numba-cuda holds numpy back.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
locked "$lock"
side_environment cuda "${constraints[@]}" -e ".[cuda,eval]" pytest "${pins[@]}"
unset PYTHONPATH
pytest=("$home/cuda/bin/python" -m pytest -q)

if "$home/cuda/bin/python" -c 'from tracker_node.kernels.gpu import *; open_cuda()' 2>/dev/null; then
  exec "${pytest[@]}" test/cuda
fi
echo "No GPU: assembling the kernels, and running them in the simulator and as one serial thread."
NUMBA_ENABLE_CUDASIM=1 TEST_DEVICE=serial "${pytest[@]}" test/cuda/test_video.py &
serial=$!
status=0
"${pytest[@]}" test/cuda/test_assembly.py || status=1
NUMBA_ENABLE_CUDASIM=1 TEST_DEVICE=simulator "${pytest[@]}" test/cuda/test_threads.py || status=1
wait $serial && exit $status
