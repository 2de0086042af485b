import subprocess
import sys

import pytest

from tracker_node.tracking.multi.methods import METHODS

# In a process of its own, since the other tests load every kernel.
PROGRAM = """
import itertools, sys
from pathlib import Path
from numba.core.dispatcher import Dispatcher
from tracker_node.evaluation.sources import open_source
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.tracking import MultiTracker, TargetTracker
from tracker_node.tracking.runtime.warm_up import warm_up

def kernels():
    modules = [m for name, m in sys.modules.items() if name.startswith("tracker_node")]
    return [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]

frames = itertools.islice(open_source(sys.argv[2]).frames(), 120)
following = sys.argv[1] == "follow"
tracker = TargetTracker() if following else MultiTracker.from_method(sys.argv[1])
warm_up(tracker.settings)
for kernel in kernels():
    kernel.compile = lambda *_, name=kernel.__name__: sys.exit(f"{name} was not warm")
if following:
    first = next(frames)
    tracker.start(first.image, read_truth(Path(sys.argv[2])).boxes[0, 2:], first.stamp)
for frame in frames:
    tracker.update(frame.image, frame.stamp)
print(sum(len(kernel.stats.cache_hits) for kernel in kernels()))
"""


def run(method, source):
    command = [sys.executable, "-c", PROGRAM, method, str(source)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.mark.variants
@pytest.mark.parametrize("method", METHODS)
def test_real_video_needs_no_kernel_that_warming_up_missed(method, pets):
    assert run(method, pets).strip().isdigit()


def test_nor_does_losing_a_followed_target(data):
    assert run("follow", data / "aerial/UAV123-person9").strip().isdigit()


def test_a_second_process_loads_kernels_from_disk():
    run("auto", "scene:crossing")
    assert int(run("auto", "scene:crossing")) > 15
