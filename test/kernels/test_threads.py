import multiprocessing
import signal
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
from clips import WALKER, frames, track_all

from tracker_node.evaluation.alterations import flying_camera
from tracker_node.kernels import use_threads
from tracker_node.tracking import MultiTracker, MultiTrackerSettings

STILL = frames()
CLIPS = {"still": STILL, "flying": list(flying_camera(STILL, WALKER.truth(0))[0])}


@pytest.fixture(autouse=True)
def threads_as_they_were():
    before = cv2.getNumThreads()
    yield
    use_threads(before)


def tracks_with(threads, clip="still"):
    return track_all(MultiTracker.from_method("auto", threads=threads), CLIPS[clip])


@pytest.mark.parametrize("clip", CLIPS)
def test_the_number_of_threads_changes_no_track(clip):
    alone = tracks_with(1, clip)
    assert any(alone)
    assert tracks_with(3, clip) == alone


def test_trackers_may_run_at_the_same_time():
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(tracks_with, [2] * 3)) == [tracks_with(1)] * 3


def tracks_in_child(threads):
    use_threads(threads)
    cv2.GaussianBlur(np.zeros((2000, 2000), np.uint8), (5, 5), 1)  # which starts OpenCV's threads
    return tracks_with(threads)


@pytest.mark.filterwarnings("ignore:This process:DeprecationWarning")
@pytest.mark.parametrize("threads", [0, 1, 2])
def test_a_forked_child_can_use_the_kernels_and_opencv(threads):
    wanted = tracks_in_child(2)
    # After a ROS test the child inherits rclpy's handler, and the pool could never end it.
    mortal = signal.signal, (signal.SIGTERM, signal.SIG_DFL)
    with multiprocessing.get_context("fork").Pool(1, *mortal) as pool:
        assert pool.apply_async(tracks_in_child, [threads]).get(60) == wanted
    assert cv2.getNumThreads() == min(2, cv2.getNumberOfCPUs())


def test_the_setting_holds_for_opencv_and_changes_without_a_reset():
    tracker = MultiTracker.from_method("auto", threads=2)
    before = track_all(tracker, STILL[:15])
    tracker.settings = MultiTrackerSettings(threads=1)
    assert cv2.getNumThreads() == 1
    assert before + track_all(tracker, STILL[15:]) == tracks_with(2)
