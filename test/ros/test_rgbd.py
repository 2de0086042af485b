"""A generated RGB-D robot, over real DDS."""

import itertools
import time
from dataclasses import replace

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from networks import write_network
from rclpy.duration import Duration
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import PointCloud2
from std_srvs.srv import Trigger
from tracker_node.msg import WorldTrackArray
from visualization_msgs.msg import MarkerArray

from benchmarks import hall, rgbd
from benchmarks.robot import judged
from tracker_node.pipeline import messages
from tracker_node.ros.messages import make


def xyz(point):
    return np.array([point.x, point.y, point.z])


class Robot:
    def __init__(self, rig, first, depth_reliability=ReliabilityPolicy.RELIABLE):
        self._rig, self._publishers, self._offset = rig, {}, 0.0
        self.silent = set()  # topics
        for topic, message in self._sensors(first).items():
            reliability = depth_reliability if topic == "depth" else ReliabilityPolicy.RELIABLE
            qos = QoSProfile(depth=5, reliability=reliability)
            self._publishers[topic] = rig.node.create_publisher(type(message), topic, qos)
        self.places, rig.encode = rig.listen(WorldTrackArray, "world_tracks"), self._encode
        rig.connect(first)
        rig.repeat(first, lambda: self.places)

    def send(self, shot):
        """Its tracks, and its world tracks if there are any to wait for."""
        tracks, stamp = self._rig.send(shot), self._rig.tracks[-1].header.stamp
        if any(each.world_valid for each in tracks) or not self.silent:
            self._rig.wait(lambda: self.places[-1].header.stamp == stamp)
        return tracks, self.places[-1].tracks if self.places[-1].header.stamp == stamp else None

    def start_again(self):
        self._rig.call(Trigger, "reset")
        self._offset += 20

    def _sensors(self, shot):
        seconds = self._offset + shot.seconds
        sensors = rgbd.sensor_messages(make, seconds, hall.CAMERA.matrix, shot.metres, shot.body)
        sensors["camera_info"].width, sensors["camera_info"].height = hall.CAMERA.size
        return sensors

    def _encode(self, shot):
        sensors = self._sensors(shot)
        for topic in self._publishers.keys() - self.silent:
            self._publishers[topic].publish(sensors[topic])
            self._publishers[topic].wait_for_all_acked(Duration(seconds=10))
        return messages.image(make, sensors["depth"].header, shot.image)


@pytest.fixture(scope="module")
def glancing():
    return list(hall.OUTINGS["glancing"].shots())


@pytest.mark.slow
def test_a_robot_that_drives_and_turns_places_a_person_and_knows_how_well(rig, glancing):
    rig.start("tracker", pose_source="odometry", range_source="depth")
    robot, rows, ranges = Robot(rig, glancing[0]), [], []
    for name in "following", "meeting", "crossing", "glancing":
        robot.start_again()
        estimates, ids = [], []
        for shot in glancing if name == "glancing" else hall.OUTINGS[name].shots():
            places = robot.send(shot)[1]
            misses = [np.linalg.norm(xyz(each.position) - shot.position) for each in places]
            if places:
                found = places[np.argmin(misses)]
                ids.append((found.id, found.predicted))
            if places and not found.predicted and shot.box is not None:
                covariance = found.covariance.reshape(6, 6)
                estimates.append((shot, xyz(found.position), xyz(found.velocity), covariance))
                ranges.append(shot.range)
        rows += judged(estimates).tolist()
    # In the last, it turns away and back.
    identity = ids[0][0]
    assert [each for each, _ in itertools.groupby(ids)] == [(identity, bool(n)) for n in (0, 1, 0)]
    assert ids.count((identity, True)) > 25
    placed, paced, within, _ = np.nanmean(rows, axis=0)
    assert (len(rows) > 280, min(ranges) < 0.6, max(ranges) > 8) == (True, True, True)
    assert (placed > 0.98, paced > 0.93) == (True, True)
    assert 0.9 <= within <= 0.99


@pytest.mark.variants
def test_the_nearest_person_goes_out_as_nav2_takes_it(rig, root, tmp_path, glancing):
    from tf2_msgs.msg import TFMessage
    from vision_msgs.msg import Detection2DArray

    network = write_network(tmp_path / "net.onnx", names="['cat', 'person', 'car']")
    own = {"pose_source": "odometry", "target_frame": "leader", "detector_model": network}
    rig.start("tracker", "--params-file", root / "config/follow_person.yaml", **own)
    kinds = {"target/pose": PoseStamped, "target/odometry": Odometry, "obstacles": PointCloud2}
    kinds |= {"/tf": TFMessage, "tracked_detections": Detection2DArray, "markers": MarkerArray}
    heard, robot = {t: rig.listen(kind, t) for t, kind in kinds.items()}, Robot(rig, glancing[0])
    rig.repeat(glancing[0], lambda: all(heard.values()))
    for shot in glancing[1:28]:
        _, places = robot.send(shot)
    stamp = rig.tracks[-1].header.stamp
    stamps = {"/tf": lambda m: m.transforms[0], "markers": lambda m: m.markers[-1]}
    rig.wait(
        lambda: all(
            stamps.get(t, lambda m: m)(e[-1]).header.stamp == stamp for t, e in heard.items()
        )
    )
    pose, odometry, cloud, tf, detections, markers = (each[-1] for each in heard.values())
    (target,), (link,) = [each for each in places if each.target], tf.transforms
    place = xyz(target.position)
    assert (target.label, place[:2]) == ("person", pytest.approx(shot.position[:2], abs=0.2))

    assert {each.header.frame_id for each in (pose, odometry, link)} == {"odom"}
    assert link.child_frame_id == odometry.child_frame_id == "leader"
    for point in pose.pose.position, odometry.pose.pose.position, link.transform.translation:
        assert xyz(point) == pytest.approx(place)
    assert xyz(odometry.twist.twist.linear)[:2] == pytest.approx(shot.velocity[:2], abs=0.2)
    assert odometry.twist.covariance[0] == target.covariance[21] > 0

    x, y, z = shot.body.inverse().apply(place)
    (result,) = next(each.results for each in detections.detections if each.id == str(target.id))
    assert xyz(result.pose.pose.position) == pytest.approx((-y, -z, x), abs=1e-6)
    assert 0 < result.pose.covariance[0] < result.pose.covariance[14] < 0.1
    points = np.frombuffer(
        cloud.data, [(e.name, "<f4" if e.datatype == 7 else "<u4") for e in cloud.fields]
    )
    points = points[points["id"] == target.id]
    assert cloud.header.frame_id == rgbd.FRAME
    assert (points["x"].mean(), points["z"].min()) == pytest.approx((-y, x), abs=0.1)
    assert np.ptp(points["y"]) == pytest.approx(target.height, abs=0.01)
    (doubt,) = (e for e in markers.markers if (e.ns, e.id) == ("uncertainty", target.id))
    variances = np.linalg.eigvalsh(target.covariance.reshape(6, 6)[:3, :3])
    assert xyz(doubt.scale) == pytest.approx(2 * np.sqrt(7.81 * variances), rel=0.01)


def test_without_a_pose_places_are_the_cameras_and_they_stop_with_the_depth(rig, glancing):
    rig.start("tracker")
    reports = rig.listen(DiagnosticArray, "/diagnostics")
    small = [replace(each, metres=each.metres[1::4, 1::4].copy()) for each in glancing[:32]]
    robot = Robot(rig, small[0], ReliabilityPolicy.BEST_EFFORT)
    for shot in small[1:12]:
        tracks, _ = robot.send(shot)
    x, y, _ = shot.body.inverse().apply(shot.position)
    assert rig.tracks[-1].world_frame_id == robot.places[-1].header.frame_id == rgbd.FRAME
    assert xyz(tracks[0].world_position)[::2] == pytest.approx((-y, x), abs=0.2)

    robot.silent = {"depth"}
    for shot in small[12:30]:
        tracks, places = robot.send(shot)
    assert (bool(tracks), any(each.world_valid for each in tracks), places) == (True, False, None)
    wanted = "No world positions: no depth image is near the image's stamp"
    rig.repeat(shot, lambda: any(wanted in each.status[0].values[-1].value for each in reports))
    robot.silent = set()
    time.sleep(0.1)
    assert robot.send(small[30])[0][0].world_valid
