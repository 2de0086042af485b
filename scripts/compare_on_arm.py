"""The three steps of test_arm.sh. Compiling under qemu is too slow, so x86 does that for it."""

import importlib
import itertools
import pickle
import platform
import sys
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import binding

_TRIPLE = "aarch64-unknown-linux-gnu"
_FRAMES = 45
_SAME_BOX = 3.0  # pixels; rounding sends the particles another way, as another seed would
_SAME_ROWS = 0.9  # and so a track may begin or end a frame apart


def tracks() -> dict[tuple[str, int, int], tuple[float, ...]]:
    """Each box by its run, frame and id."""
    from tracker_node.evaluation.alterations import flying_camera
    from tracker_node.evaluation.scenes import SCENES
    from tracker_node.tracking import MultiTracker, TargetTracker

    stage, found = SCENES["crossing"], {}
    still, truth = (
        list(itertools.islice(stage.clip("", 0).frames(), _FRAMES)),
        stage.truth(0).within(1, _FRAMES),
    )
    runs: dict[str, tuple[Any, Any]] = {
        "still": (MultiTracker.from_method("auto", backend="cpu"), still),
        "flying": (MultiTracker.from_method("auto", backend="cpu"), flying_camera(still, truth)[0]),
        "following": (TargetTracker.from_method("auto", backend="cpu"), still[20:]),
    }
    box = truth.boxes[truth.boxes[:, 0] == still[19].number][0, 2:6]
    runs["following"][0].start(still[19].image, box, still[19].stamp)
    for name, (tracker, frames) in runs.items():
        for frame in frames:
            latest = tracker.update(frame.image, frame.stamp)
            for track in latest if isinstance(latest, list) else [latest]:
                found[name, frame.number, track.id] = track.box
    return found


def record(path: Path) -> None:
    found = tracks()
    signatures = {
        (module_name, name): list(each.overloads)
        for module_name, module in sys.modules.items()
        if module_name.startswith("tracker_node.")
        for name, each in vars(module).items()
        if getattr(getattr(each, "_cache", None), "cache_path", None)
    }
    path.write_bytes(pickle.dumps((found, pickle.dumps(signatures))))


def compile_kernels(path: Path) -> None:
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    binding.get_process_triple = lambda: _TRIPLE
    for (module, name), signatures in pickle.loads(pickle.loads(path.read_bytes())[1]).items():
        for signature in signatures:
            getattr(importlib.import_module(module), name).compile(signature)


def compare(path: Path) -> None:
    wanted, found = pickle.loads(path.read_bytes())[0], tracks()
    for run in dict.fromkeys(key[0] for key in wanted):
        every = [key for key in wanted | found if key[0] == run]
        both = [key for key in every if key in wanted and key in found]
        apart = max((np.abs(np.subtract(wanted[key], found[key])).max() for key in both), default=0)
        print(f"{run}: {len(both)} of {len(every)} rows on both, at most {apart:.2f} px apart")
        if len(both) < _SAME_ROWS * len(every) or apart > _SAME_BOX:
            sys.exit(f"{platform.machine()} does not give x86's tracks")
    print(f"{platform.machine()} gives x86's tracks.")


if __name__ == "__main__":
    {"record": record, "compile": compile_kernels, "compare": compare}[sys.argv[1]](
        Path(sys.argv[2])
    )
