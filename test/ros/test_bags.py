import array
import itertools

import bags
import cameras
import cv2
import numpy as np
import pytest
from builtin_interfaces.msg import Time
from clips import WALKER, frames
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message, serialize_message
from ros_rig import message_of
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo
from tracker_node.msg import TrackArray
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.media.bags.bag import Bag
from tracker_node.media.bags.storage import Channel
from tracker_node.media.bags.types import deserialise
from tracker_node.media.clip import Frame
from tracker_node.pipeline import messages
from tracker_node.ros.messages import message_type

FRAMES = frames()


def offline(folder, *flags):
    """Each topic of `track --out-bag`, as rclpy reads it."""
    arguments = ["track", str(folder / "run"), "--out-bag", str(folder / "out"), *flags]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    bag, topics = Bag(folder / "out"), {}
    for channel, _, data in bag.records([each.topic for each in bag.counts]):
        kind = message_type(channel.kind.replace("/msg/", "/"))
        topics.setdefault(channel.topic, []).append(deserialize_message(data, kind))
    return topics


def odometry(frame):
    message = bags.make("nav_msgs/Odometry", header=bags.header(frame, "odom"))
    message.pose.pose.position.x, message.pose.pose.position.z = frame.stamp, 10.0
    return message


@pytest.mark.variants
@pytest.mark.parametrize("detected", [False, True], ids=["plain", "with a detector and depth"])
def test_a_bag_gives_the_same_tracks_offline_as_through_the_node(rig, tmp_path, detected):
    def depth(frame):
        millimetres = np.where(frame.image[..., 2] > 1.5 * frame.image[..., 0], 7000, 9000)
        return messages.image(bags.make, bags.header(frame), millimetres.astype(np.uint16))

    def answer(frame):
        return bags.boxes(frame, [(1, *WALKER.actors[0].box(frame.stamp))])

    entries = bags.camera(FRAMES, "/cam/image/compressed", "jpg")
    entries += bags.beside(FRAMES, "/cam/camera_info", bags.lens) + bags.beside(
        FRAMES, "/odom", odometry
    )
    entries += bags.beside(FRAMES * detected, "/cam/depth", depth)
    depth_topic = {"depth_topic": "/cam/depth"} if detected else {}
    bags.write(tmp_path / "run", entries + bags.beside(FRAMES[10::4] * detected, "/yolo", answer))
    received = rig.listen(TrackArray, "tracks")
    rig.start("tracker", pose_source="odometry", camera_pitch=1.5, use_sim_time=True)
    rig.wait(lambda: "Active" in rig.log and rig.node.count_publishers(f"{rig.namespace}/tracks"))
    player = rig.start("player", input=tmp_path / "run", lockstep=True, **depth_topic)
    rig.wait(lambda: player.poll() is not None and len(received) >= len(FRAMES))
    flags = "--pose-source", "odometry", "--camera-pitch", "1.5"
    topics = offline(tmp_path, *flags, *["--depth-topic", "/cam/depth"] * detected)
    assert received == topics["/tracks"]
    (track,) = received[-1].tracks
    assert (track.world_valid, track.label) == (True, "robot" * detected)
    assert topics["/world_tracks"][-1].tracks[0].on_ground != detected
    assert {each.header.frame_id for each in topics["/markers"][-1].markers} == {"odom"}
    assert len(topics["/debug/overlay"][-1].data) == FRAMES[0].image.size


def test_the_player_paces_a_ros1_bag_and_its_clock_runs_between_frames(rig, tmp_path):
    slow = FRAMES[::5]
    bags.write_ros1(
        tmp_path / "run.bag", bags.camera(slow) + bags.beside(slow, "/cam/camera_info", bags.lens)
    )
    ticks, lenses = rig.listen(Clock, "/clock"), rig.listen(CameraInfo, "camera_info")
    images = rig.listen(type(message_of(FRAMES[0])), "image")
    player = rig.start("player", input=tmp_path / "run.bag", start=0.9)
    rig.wait(lambda: player.poll() is not None and len(images) == 6)
    last = images[-1].header.stamp
    rig.wait(lambda: ticks[-1].clock == Time(sec=last.sec, nanosec=last.nanosec + bags.DELAY))
    times = [each.clock.sec * 10**9 + each.clock.nanosec for each in ticks]
    assert images[0].header.stamp.sec == 1_700_000_001
    assert all(a <= b for a, b in itertools.pairwise(times))
    assert len(set(times)) > 2 * len(images)
    assert lenses[-1].k[0] == 200


def test_what_rclpy_serialises_is_read_without_ros():
    lens = CameraInfo(width=5, k=[2.0] * 9)  # with no distortion, which is an empty float64[]
    found = deserialise(Channel("", "sensor_msgs/msg/CameraInfo", ""), serialize_message(lens))
    assert (found.width, found.k.tolist(), len(found.d)) == (5, [2.0] * 9, 0)


def test_the_node_reports_what_is_odd_about_a_camera_and_goes_on(rig):
    def status():
        own = [
            each.status[0]
            for each in reports
            if each.status[0].name.startswith(rig.namespace[1:] + "/")
        ]
        return own[-1].message if own else ""

    def big_endian_thermal(frame):
        message, fields = message_of(frame), cameras.raw(frame.image, "16UC1", 0, 4, True)
        message.encoding, message.step, message.is_bigendian = "16UC1", fields.step, 1
        message.data = array.array("B", fields.data)
        return message

    reports = rig.listen(DiagnosticArray, "/diagnostics")
    rig.start("tracker")
    rig.connect(FRAMES[0])
    rig.repeat(Frame(1, 0.0, FRAMES[0].image * 0), lambda: status() == "The images are black")
    rig.repeat(FRAMES[0], lambda: status() == "The images are frozen")
    rig.wait(lambda: status() == "No images")
    rig.send(Frame(1, 60.0, cv2.resize(FRAMES[0].image, (64, 48))))
    rig.encode = big_endian_thermal
    (track,) = [rig.send(frame) for frame in FRAMES][-1]
    assert track.box.x == pytest.approx(116, abs=4)
    for text in "using arrival time", "is back after", "to 64x48 bgr8", "jumped back":
        assert text in rig.log
