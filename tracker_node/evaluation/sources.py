"""What a user may name as an input: a path, or a generated scene."""

import os
from dataclasses import replace
from pathlib import Path

from tracker_node.evaluation.scenes import SCENES
from tracker_node.evaluation.stage import Stage
from tracker_node.evaluation.target_scenes import TARGET_SCENES, TargetStage
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import AS_IT_COMES, TruthChoice, read_truth, sequence_files
from tracker_node.media.addresses import is_address, missing_name, public_name
from tracker_node.media.clip import Clip, Cut, InputError
from tracker_node.media.inputs import check_rate, is_bag, open_clip
from tracker_node.media.live import Patience, open_address
from tracker_node.pipeline.bag_topics import TopicChoice

SCENE_PREFIX = "scene:"
DEMO_SOURCE = "scene:demo"
SOURCE_HELP = "A video, a bag, an image folder, a sequence folder, or scene:NAME."
LIVE_SOURCE_HELP = f"{SOURCE_HELP} Or a stream's address, or /dev/videoN."
TIMEOUT_HELP = "Seconds to wait for a live source's next frame; 0 waits for ever."
_WHOLE, _ANY = Cut(), TopicChoice()
_ALL = SCENES | TARGET_SCENES


def open_source(
    source: str,
    rate: float | None = None,
    cut: Cut = _WHOLE,
    topics: TopicChoice = _ANY,
    patience: Patience | None = None,
) -> Clip:
    """Only with `patience` may it be an address."""
    path = Path(source).expanduser()
    if patience and is_address(source):
        check_rate(rate)
        clip, source = open_address(source.strip(), rate, patience), public_name(source)
        clip = replace(clip, files=(path,) if source.endswith(".sdp") else ())
    elif refuse_address(source).startswith(SCENE_PREFIX):
        clip = _stage(source).clip(source.removeprefix(SCENE_PREFIX), seed=0)
    elif not os.path.exists(path):
        raise InputError(missing_name(source))
    elif is_bag(path):
        # rosbags takes a moment to import, which other inputs are spared.
        from tracker_node.pipeline.bag_clip import open_bag

        check_rate(rate)
        return open_bag(path, topics, cut, rate)
    else:
        clip = open_clip(path, rate)
        clip = replace(clip, files=(*clip.files, *sequence_files(path)))
    if topics.image:
        raise InputError(f"{source} is not a bag, so it has no topic {topics.image}")
    if cut == _WHOLE:
        return clip
    return replace(clip, length=None, frames=lambda: cut.of(source, clip.frames()))


def source_truth(source: str, choice: TruthChoice = AS_IT_COMES) -> Truth:
    if refuse_address(source).startswith(SCENE_PREFIX):
        return _stage(source).truth(seed=0)
    path = Path(source).expanduser()
    if not os.path.exists(path):
        raise InputError(missing_name(source))
    if not path.is_dir() or is_bag(path):
        raise InputError(f"{source} has no ground truth of its own; give it with --truth")
    return read_truth(path, choice)


def refuse_address(source: str) -> str:
    if is_address(source):
        raise InputError(f"{public_name(source)} is an address, and this needs a recording")
    return source


def _stage(source: str) -> Stage | TargetStage:
    name = source.removeprefix(SCENE_PREFIX)
    if name not in _ALL:
        raise InputError(f"there is no generated scene '{name}'; choose from {', '.join(_ALL)}")
    return _ALL[name]
