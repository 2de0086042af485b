"""Small clips that tests share."""

import cv2
import pytest

from tracker_node.evaluation.stage import Actor, Stage

SEEDS = range(3)  # for a chaotic figure, which another processor changes as another seed does
WALKER = Stage([Actor((22, 48), (45, 45, 190), [(0.2, -15, 60), (3, 130, 60)])], 3, (160, 120))


def known_fault(reason):
    """For what the weights do not manage yet. It fails once they do, so that the mark goes."""
    return pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)


def frames(stage=WALKER, seed=0):
    return list(stage.clip("test", seed).frames())


def track_all(tracker, clip_frames, alter=lambda image: image):
    return [tracker.update(alter(frame.image), frame.stamp) for frame in clip_frames]


def ids(history):
    return {track.id for tracks in history for track in tracks}


def write_folder(folder, clip_frames):
    folder.mkdir(parents=True)
    for frame in clip_frames:
        (folder / f"{frame.number}.png").write_bytes(cv2.imencode(".png", frame.image)[1])
    return folder


# The target is out of sight behind the wall from about frame 50 to frame 65.
BEHIND_A_WALL = Stage(
    [Actor((24, 40), (45, 45, 190), [(0, 40, 70), (4, 280, 80)], pattern=30)],
    seconds=4,
    size=(320, 160),
    rate=30,
    occluders=[(128, 0, 56, 160)],
)
