"""What a user may name as an input: a path, or a generated scene."""

from pathlib import Path

from tracker_node.evaluation.scenes import SCENES
from tracker_node.evaluation.stage import Stage
from tracker_node.evaluation.target_scenes import TARGET_SCENES, TargetStage
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import Clip, InputError
from tracker_node.media.inputs import open_clip

SCENE_PREFIX = "scene:"
DEMO_SOURCE = "scene:demo"
_ALL = SCENES | TARGET_SCENES


def open_source(source: str, rate: float | None = None) -> Clip:
    """A video, an image folder, a sequence folder, or `scene:NAME`."""
    if not source.startswith(SCENE_PREFIX):
        return open_clip(Path(source).expanduser(), rate)
    return _stage(source).clip(source.removeprefix(SCENE_PREFIX), seed=0)


def source_truth(source: str) -> Truth:
    if source.startswith(SCENE_PREFIX):
        return _stage(source).truth(seed=0)
    path = Path(source).expanduser()
    if not path.is_dir():
        raise InputError(f"{source} has no ground truth of its own; give it with --truth")
    return read_truth(path)


def _stage(source: str) -> Stage | TargetStage:
    name = source.removeprefix(SCENE_PREFIX)
    if name not in _ALL:
        raise InputError(f"there is no generated scene '{name}'; choose from {', '.join(_ALL)}")
    return _ALL[name]
