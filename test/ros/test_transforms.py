"""World positions from /tf, while the node is too busy for every frame."""

import time

import pytest
from clips import WALKER, frames
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from ros_rig import message_of
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from tracker_node.msg import Box
from tracker_node.srv import Follow

from tracker_node.pipeline.timeline import nanoseconds

FRAMES = frames()
START = nanoseconds(message_of(FRAMES[0]).header)
LENS = CameraInfo(width=160, height=120, k=[200.0, 0.0, 79.5, 0.0, 200.0, 59.5, 0.0, 0.0, 1.0])
TF_RATE = 50
HEIGHT = 10.0


def link(parent, child, seconds=0.0):
    stamp = Time(nanoseconds=START + round(seconds * 1e9)).to_msg()
    return TransformStamped(header=Header(stamp=stamp, frame_id=parent), child_frame_id=child)


def flight(seconds):
    """Along y at 1 m/s."""
    body = link("map", "base", seconds)
    body.transform.translation.y, body.transform.translation.z = seconds, HEIGHT
    return TFMessage(transforms=[body])


def play(rig, poses):
    """In real time, without waiting for the node."""
    events = [(tick / TF_RATE, None) for tick in range(WALKER.seconds * TF_RATE)]
    events += [(frame.stamp, frame) for frame in FRAMES[1:]]
    began = time.monotonic()
    for seconds, frame in sorted(events, key=lambda event: event[0]):
        time.sleep(max(began + seconds - time.monotonic(), 0))
        if frame:
            rig.camera.publish(message_of(frame))
        else:
            poses.publish(flight(seconds))
    rig.wait(lambda: rig.tracks and rig.tracks[-1].header == message_of(FRAMES[-1]).header)


@pytest.mark.slow
def test_a_busy_node_places_its_frames_and_again_after_the_bag_loops(rig):
    mount = link("base", "lens")  # looking down, sent before the node starts
    mount.transform.rotation.x, mount.transform.rotation.w = 1.0, 0.0
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    rig.node.create_publisher(TFMessage, "tf_static", latched).publish(
        TFMessage(transforms=[mount])
    )
    poses = rig.node.create_publisher(TFMessage, "tf", 100)
    lens = rig.node.create_publisher(CameraInfo, "camera_info", 1)
    own_topics = "-r", "/tf:=tf", "-r", "/tf_static:=tf_static"
    # Some targets with this many particles take longer than the time between frames.
    slow = {"follow.method": "sir", "follow.particles": 16384, "follow.coast_time": 60}
    rig.start("tracker", *own_topics, pose_source="tf", **slow)
    rig.connect(FRAMES[0])
    rig.wait(lambda: poses.get_subscription_count() and lens.get_subscription_count())
    lens.publish(LENS)
    for _ in range(3):
        rig.send(FRAMES[0])  # from the second round on, time jumps back
        for _ in range(2):
            assert rig.call(
                Follow, "follow", box=Box(x=60.0, y=90.0, width=40.0, height=24.0)
            ).success
        rig.tracks.clear()
        play(rig, poses)
        placed = [each for each in rig.tracks if each.world_frame_id == "map"]
        assert len(placed) >= 0.99 * len(rig.tracks)
        for array in placed:
            target = next(each for each in array.tracks if each.followed)
            behind = (target.box.y + target.box.height / 2 - 60) * HEIGHT / 200
            flown = (nanoseconds(array.header) - START) / 1e9
            assert target.world_position.y == pytest.approx(flown - behind, abs=0.15)
    assert "No world positions" not in rig.log
