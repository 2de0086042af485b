import itertools
import signal

import numpy as np
import pytest
from clips import frames, write_folder
from rclpy.qos import ReliabilityPolicy
from ros_rig import message_of
from sensor_msgs.msg import Image
from std_srvs.srv import Trigger
from tracker_node.msg import Track, TrackArray

from tracker_node.media.encodings import decode_image
from tracker_node.media.inputs import open_clip
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.ros.debug_images import DebugImages
from tracker_node.tracking import MultiTracker

FRAMES = frames()


@pytest.mark.slow
def test_pets_over_dds_gives_the_librarys_tracks(rig, pets):
    received = rig.listen(TrackArray, "tracks")
    rig.start("tracker")
    rig.connect(FRAMES[0])
    rig.start("player", input=pets, lockstep=True)

    def played():
        return [each for each in received if each.header.frame_id == "camera"]

    rig.wait(lambda: len(played()) >= 200)
    tracker, count = MultiTracker(), 0
    for message, frame in zip(played()[:200], open_clip(pets).frames(), strict=False):
        expected = tracker.update(frame.image, frame.stamp)
        assert [each.id for each in message.tracks] == [each.id for each in expected]
        for got, want in zip(message.tracks, expected, strict=True):
            assert (got.box.x, got.box.y, got.box.width, got.box.height) == want.box
            assert (got.velocity_x, got.velocity_y) == want.velocity
            assert got.covariance.tolist() == np.ravel(want.covariance).tolist()
            assert (got.confidence, got.age) == (want.confidence, want.age)
            assert got.state == getattr(Track, want.state.name)
            count += 1
    assert count > 800


@pytest.mark.variants
@pytest.mark.parametrize("reliability", [ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT])
def test_every_frame_is_answered_with_its_header(rig, reliability):
    rig.start("tracker")
    rig.connect(FRAMES[0], reliability)
    answers = [rig.send(frame) for frame in FRAMES[1:]]
    assert not answers[0]
    assert [each.id for each in answers[-1]] == [1]
    (subscription,) = rig.node.get_subscriptions_info_by_topic(rig.camera.topic_name)
    assert subscription.qos_profile.reliability == reliability


def test_a_backlog_is_skipped_for_the_newest_frame(rig):
    tracker = rig.start("tracker", particles=16384)
    rig.connect(FRAMES[0])
    for frame in FRAMES[1:15]:
        rig.send(frame)
    burst = [message_of(frame) for frame in FRAMES[15:]]
    rig.tracks.clear()
    tracker.send_signal(signal.SIGSTOP)
    for message in burst:
        rig.camera.publish(message)
    tracker.send_signal(signal.SIGCONT)
    rig.wait(lambda: rig.tracks and rig.tracks[-1].header == burst[-1].header)
    assert len(rig.tracks) < len(burst) / 2


def test_malformed_images_cost_one_warning_and_no_track(rig):
    rig.start("tracker")
    rig.connect(FRAMES[0])
    for frame in FRAMES[1:-1]:
        rig.send(frame)
    short = message_of(FRAMES[-1])
    short.height += 1
    for _ in range(5):
        rig.camera.publish(short)
    rig.wait(lambda: "malformed" in rig.log)
    rig.camera.publish(Image())
    assert [each.id for each in rig.send(FRAMES[-1])] == [1]
    assert rig.log.count("Dropped a malformed image") == 1
    assert "data has" in rig.log


def test_reset_clears_the_tracks(rig):
    rig.start("tracker")
    rig.connect(FRAMES[0])
    assert [rig.send(frame) for frame in FRAMES[1:-1]][-1]
    assert rig.call(Trigger, "reset").success
    assert not rig.send(FRAMES[-1])


def test_debug_images_arrive_with_the_images_header(rig):
    rig.start("tracker")
    names = "overlay", "subbands", "foreground", "motion"
    topics = [rig.listen(Image, f"debug/{name}") for name in names]
    overlay, subbands, foreground, motion = topics
    rig.connect(FRAMES[0])
    rig.repeat(FRAMES[0], until=lambda: all(topics))
    for frame in FRAMES[1:]:
        tracks = rig.send(frame)
    rig.wait(lambda: all(each[-1].header == message_of(FRAMES[-1]).header for each in topics))
    box = tracks[0].box
    assert decode_image(foreground[-1])[int(box.y + box.height / 2), int(box.x + box.width / 2)]
    assert (decode_image(overlay[-1]) != FRAMES[-1].image).any()
    assert decode_image(subbands[-1]).any()
    assert decode_image(motion[-1]).shape == FRAMES[-1].image.shape


def test_nothing_is_drawn_without_a_subscriber(rig):
    class Untouchable:
        def __getattr__(self, name):
            raise LookupError(name)

    debug, header = DebugImages(rig.node), message_of(FRAMES[0]).header
    debug.publish(header, Untouchable(), 0.0, [], Untouchable())
    rig.listen(Image, "debug/subbands")
    rig.wait(lambda: debug._publishers["debug/subbands"].get_subscription_count())
    with pytest.raises(LookupError, match="subbands"):
        debug.publish(header, Untouchable(), 0.0, [], Untouchable())


def test_the_player_loops_with_stamps_that_go_on(rig, tmp_path):
    images = rig.listen(Image, "image")
    rig.start("player", input=write_folder(tmp_path / "walk", FRAMES[:4]), fps=20, loop=True)
    rig.wait(lambda: len(images) >= 10)
    stamps = [nanoseconds(each.header) for each in images[:10]]
    assert [b - a for a, b in itertools.pairwise(stamps)] == pytest.approx([5e7] * 9, abs=2)
    np.testing.assert_array_equal(decode_image(images[5]), decode_image(images[1]))
