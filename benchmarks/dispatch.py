"""What the CUDA path costs the host, against the whole CPU path. It runs on the stand-in driver.

A first run records what comes down from the device. The timed one is given those same bytes, and
the kernels and the driver take no time.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.alternating import CASES, Times, alternate, frames_of
from benchmarks.common import save
from tracker_node.evaluation.runs import steps
from tracker_node.tracking import MultiTracker, MultiTrackerSettings
from tracker_node.tracking.runtime.warm_up import warm_up

sys.path.insert(0, str(Path(__file__).parents[1] / "test" / "cuda"))
import stand_in

_FRAMES, _ROUNDS = 200, 5
_COUNTED = "launches", "revisions", "copies", "waits"


def race(case: str, controls: Any) -> dict[str, Any]:
    frames, times = frames_of(case, _FRAMES), {"cpu": Times(), "cuda": Times()}

    def tracker_on(backend: str, mode: int) -> MultiTracker:
        controls.mode, controls.tape_position = mode, 0
        return MultiTracker(MultiTrackerSettings(backend=backend))

    recorder = tracker_on("cuda", stand_in.RECORD)
    recorded = [each.tracks for each in steps(recorder, frames)]
    recorder.backend.kernels.device.wait()  # or its last kernels would run in a timed round
    for _ in range(_ROUNDS):
        trackers = [tracker_on(name, stand_in.REPLAY) for name in times]
        counts, totals = trackers[1].backend.kernels.device.counts, []
        replayed = (
            totals.append([counts[name] for name in _COUNTED]) or each.tracks
            for each in steps(trackers[1], frames)
        )
        rivals = [(times["cpu"], steps(trackers[0], frames)), (times["cuda"], replayed)]
        if alternate(rivals, len(frames))[1] != recorded:
            sys.exit("The replay differs from the recording.")
    each_frame = np.diff(totals, axis=0)
    traffic = dict(zip(_COUNTED, np.median(each_frame, axis=0), strict=True))
    return {name: each.medians() for name, each in times.items()} | {"traffic": traffic}


def main() -> None:
    controls = stand_in.load_driver()
    stand_in.add_kernels(stand_in.all_kernels().values())
    warm_up(MultiTrackerSettings(backend="cuda"))
    save({case: race(case, controls) for case in CASES})


if __name__ == "__main__":
    main()
