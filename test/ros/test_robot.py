import array
import math
import time
from collections import Counter

import cv2
import numpy as np
import pytest
from clips import WALKER, frames
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from ros_rig import Rig, message_of
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo, CompressedImage
from visualization_msgs.msg import Marker, MarkerArray

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.media.clip import Frame
from tracker_node.pipeline.messages import triple
from tracker_node.ros.inbox import Inbox
from tracker_node.ros.messages import make

FRAMES = frames()
PIXELS_A_METRE = 20
MATRIX = np.array([[420, 0, 239.5], [0, 420, 179.5], [0, 0, 1]])
DISTORTION = np.array([-0.2, 0.05, 0, 0, 0])
PITCH = 1.2
# Seen from above: world x is the stage's x, and world y its -y. The second object vanishes.
GROUND = Stage(
    [
        Actor((16, 16), (45, 45, 190), [(0, 420, 330), (5, 600, 360)]),
        Actor((16, 16), (230, 230, 230), [(0, 480, 520), (2.5, 520, 440), (2.51, -99, -99)]),
    ],
    seconds=5,
    size=(1100, 800),
)


def flight(time):
    """The aircraft's position and yaw."""
    return np.array([14 + 1.2 * time, -20 + 0.5 * math.sin(time), 20]), 0.1 * math.sin(0.7 * time)


def aerial_frames():
    pixels = np.indices((480, 360), np.float32).T.reshape(-1, 1, 2)
    x, y = cv2.undistortPoints(pixels, MATRIX, DISTORTION)[:, 0].T
    forward_left_up = np.c_[np.ones_like(x), -x, -y]
    for frame in frames(GROUND):
        position, yaw = flight(frame.stamp)
        rays = Rotation.from_euler("ZY", (yaw, PITCH)).apply(forward_left_up)
        hits = (position - rays * position[2] / rays[:, 2:])[:, :2] * (1, -1) * PIXELS_A_METRE - 0.5
        lookup = hits.reshape(360, 480, 2).astype(np.float32)
        yield Frame(
            frame.number, frame.stamp, cv2.remap(frame.image, lookup, None, cv2.INTER_LINEAR)
        )


def body_message(kind, frame):
    position, yaw = flight(frame.stamp)
    message = kind(header=message_of(frame).header)
    message.header.frame_id = "odom"
    pose = message.pose.pose if kind is Odometry else message.pose
    pose.position, pose.orientation.z, pose.orientation.w = (
        triple(make, "Point", position),
        math.sin(yaw / 2),
        math.cos(yaw / 2),
    )
    return message


@pytest.mark.variants
@pytest.mark.parametrize(("source", "kind"), [("odometry", Odometry), ("pose", PoseStamped)])
def test_a_flight_gives_ground_positions_and_markers_that_come_and_go(rig, source, kind):
    rig.start("tracker", pose_source=source, camera_pitch=PITCH)
    arrays, clip = rig.listen(MarkerArray, "markers"), list(aerial_frames())
    poses, info = (
        rig.node.create_publisher(kind, source, 100),
        rig.node.create_publisher(CameraInfo, "camera_info", 1),
    )
    lens = CameraInfo(
        width=480, height=360, k=MATRIX.ravel(), d=DISTORTION.tolist(), distortion_model="plumb_bob"
    )
    rig.connect(clip[0])
    rig.repeat(
        clip[0], lambda: arrays and poses.get_subscription_count() and info.get_subscription_count()
    )
    errors, history = [], []
    for frame in clip[1:]:
        info.publish(lens)
        poses.publish(body_message(kind, frame))
        history.append(rig.send(frame))
        places = [np.array(actor.box(frame.stamp)[:2]) + 8 for actor in GROUND.actors]
        places = np.c_[np.array(places) * (1, -1) / PIXELS_A_METRE, [0, 0]]
        for track in history[-1]:
            if track.state == track.TRACKED:
                assert track.world_valid and track.bearing_valid  # noqa: PT018
                misses = np.linalg.norm(
                    places
                    - (track.world_position.x, track.world_position.y, track.world_position.z),
                    axis=1,
                )
                errors.append(
                    misses.min() / np.linalg.norm(places[misses.argmin()] - flight(frame.stamp)[0])
                )
    assert len(errors) > 65
    assert max(errors) < 0.02
    (last,) = history[-1]
    assert rig.tracks[-1].world_frame_id == "odom"
    assert (last.world_velocity.x, last.world_velocity.y) == pytest.approx((1.8, -0.3), abs=0.3)

    rig.wait(
        lambda: (
            arrays[-1].markers
            and arrays[-1].markers[-1].header.stamp == rig.tracks[-1].header.stamp
        )
    )
    shown = set()
    for markers, tracks in zip(arrays[-len(history) :], history, strict=True):
        assert max(Counter((m.ns, m.id) for m in markers.markers).values(), default=1) == 1
        for marker in markers.markers:
            assert marker.header.frame_id == "odom"
            (shown.remove if marker.action == Marker.DELETE else shown.add)((marker.ns, marker.id))
        doubts = {each for each in shown if each[0] == "uncertainty"}
        assert shown - doubts == {
            (name, each.id) for each in tracks for name in ("box", "id", "velocity", "trail")
        }
        assert doubts >= {("uncertainty", each.id) for each in tracks if each.world_valid}
    assert max(map(len, history)) == 2


@pytest.mark.variants
@pytest.mark.parametrize(("frame", "named"), [("lens", {}), ("view", {"marker_frame": "view"})])
def test_without_a_pose_markers_hang_before_the_camera_and_a_click_picks_one(rig, frame, named):
    rig.start("tracker", **named)
    arrays, clicks = (
        rig.listen(MarkerArray, "markers"),
        rig.node.create_publisher(PointStamped, "clicked_point", 1),
    )
    rig.connect(FRAMES[0])
    rig.repeat(FRAMES[0], lambda: arrays and clicks.get_subscription_count())
    (track,) = [rig.send(each) for each in FRAMES[1:-1]][-1]
    assert (track.bearing_valid, track.world_valid) == (False, False)
    box = arrays[-1].markers[0]
    assert (box.header.frame_id, {each.z for each in box.points}) == (frame, {3.0})
    clicks.publish(PointStamped(header=box.header, point=box.points[0]))
    rig.wait(lambda: "Following track 1" in rig.log)
    assert [(each.id, each.followed) for each in rig.send(FRAMES[-1])] == [(1, True)]


def test_late_detections_are_matched_by_stamp_and_tracks_go_out_as_detections(rig):
    from vision_msgs.msg import Detection2D, Detection2DArray, ObjectHypothesisWithPose

    def answer(frame):
        x, y, width, height = map(float, WALKER.actors[0].box(frame.stamp))
        found = Detection2D(results=[ObjectHypothesisWithPose()])
        found.results[0].hypothesis.class_id, found.results[0].hypothesis.score = "robot", 0.95
        found.bbox.center.position.x, found.bbox.center.position.y = x + width / 2, y + height / 2
        found.bbox.size_x, found.bbox.size_y = width, height
        return Detection2DArray(header=message_of(frame).header, detections=[found])

    rig.start("tracker")
    out, detector = (
        rig.listen(Detection2DArray, "tracked_detections"),
        rig.node.create_publisher(Detection2DArray, "detections", 5),
    )
    rig.connect(FRAMES[0])
    rig.repeat(FRAMES[0], lambda: out and detector.get_subscription_count())
    for index, frame in enumerate(FRAMES[1:], 1):
        if index > 14 and index % 5 == 0:
            detector.publish(answer(FRAMES[index - 3]))
        tracks = rig.send(frame)
    rig.wait(lambda: out[-1].header == rig.tracks[-1].header)
    (found,), (true,) = out[-1].detections, answer(FRAMES[-1]).detections
    assert (found.id, found.results[0].hypothesis.class_id) == (str(tracks[0].id), "robot")
    assert found.bbox.center.position.x == pytest.approx(true.bbox.center.position.x, abs=3)


@pytest.mark.variants
@pytest.mark.parametrize("remap", ["image:=cam/raw", "image:=cam/raw/compressed"])
def test_a_compressed_topic_is_found_and_tracked(rig, remap):
    def compressed(frame):
        data = array.array("B", cv2.imencode(".jpg", frame.image)[1].tobytes())
        return CompressedImage(
            header=message_of(frame).header, format="bgr8; jpeg compressed bgr8", data=data
        )

    rig.start("tracker", "-r", remap)
    rig.encode = compressed
    rig.connect(FRAMES[0], kind=CompressedImage, topic="cam/raw/compressed")
    assert [each.id for each in [rig.send(frame) for frame in FRAMES[1:]][-1]] == [1]
    assert rig.node.count_subscribers(f"{rig.namespace}/cam/camera_info") == 1


@pytest.mark.slow
def test_two_cameras_run_side_by_side_each_with_its_diagnostics(rig, tmp_path):
    (tmp_path / "other").mkdir()
    other = Rig(tmp_path / "other")
    try:
        reports = rig.listen(DiagnosticArray, "/diagnostics")
        for each in rig, other:
            each.start("tracker")
            each.connect(FRAMES[0])
        for pause in 0.0, 0.0, 0.0, 0.3:  # a repeated stamp that comes late is no dropped frame
            time.sleep(pause)
            rig.send(FRAMES[0])
        for frame in FRAMES[1:]:
            busy = rig.send(frame) if frame.number not in (20, 21, 30) else None
            quiet = other.send(Frame(frame.number, frame.stamp, FRAMES[0].image))
        assert (len(busy), len(quiet)) == (1, 0)

        def latest(each):
            statuses = [
                r.status[0]
                for r in reports
                if r.status[0].name.startswith(each.namespace[1:] + "/")
            ]
            return {value.key: value.value for value in statuses[-1].values} if statuses else {}

        reports.clear()
        rig.wait(lambda: latest(rig).get("Frames dropped") == "3" and latest(other))
        assert latest(other)["Frames dropped"] == "0"
        assert latest(rig).items() >= {"Back end": "cpu", "Camera motion": "still"}.items()
        assert "Delay (ms)" in latest(rig)
        assert latest(rig)["Input rate (Hz)"] == "15.0"
    finally:
        other.close()


def test_an_inbox_hands_over_all_that_waits_without_an_executor(rig):
    inbox, taken, qos = Inbox(rig.node), [], QoSProfile(depth=20)
    inbox.subscribe(PoseStamped, "pose", taken.append, qos)
    publisher = rig.node.create_publisher(PoseStamped, "pose", qos)
    rig.wait(publisher.get_subscription_count)
    sent = [body_message(PoseStamped, frame) for frame in FRAMES[:12]]
    for message in sent:
        publisher.publish(message)
    assert publisher.wait_for_all_acked(Duration(seconds=30))
    inbox.drain()
    assert taken == sent


def test_a_pose_or_a_detector_that_stops_shows_in_the_diagnostics_until_it_is_back(rig):
    from vision_msgs.msg import Detection2DArray

    rig.start("tracker", pose_source="odometry", camera_pitch=PITCH)
    reports = rig.listen(DiagnosticArray, "/diagnostics")
    lens = CameraInfo(width=160, height=120, k=np.array([200.0, 0, 80, 0, 200, 60, 0, 0, 1]))
    makers = {
        "camera_info": lambda _: lens,
        "odometry": lambda frame: body_message(Odometry, frame),
        "detections": lambda frame: Detection2DArray(header=message_of(frame).header),
    }
    publishers = {t: rig.node.create_publisher(type(m(FRAMES[0])), t, 5) for t, m in makers.items()}
    rig.connect(FRAMES[0])
    rig.wait(lambda: all(each.get_subscription_count() for each in publishers.values()))
    clip = (Frame(n, n / 5, FRAMES[n % len(FRAMES)].image) for n in range(1, 3000))

    def play_until(wanted, topics):
        reports.clear()
        for frame in clip:
            for topic in topics:
                publishers[topic].publish(makers[topic](frame))
            rig.send(frame)
            own = [
                r.status[0] for r in reports if r.status[0].name.startswith(rig.namespace[1:] + "/")
            ]
            if own and wanted(own[-1].values[-1].value):
                return own[-1].level != DiagnosticStatus.OK
            time.sleep(0.02)
        pytest.fail(f"the diagnostics stayed at '{own[-1].message}'")

    assert not play_until(lambda text: not text, makers)
    assert play_until(lambda text: "`odometry`" in text and "detector" in text, ["camera_info"])
    assert not play_until(lambda text: not text, makers)
