"""An operator's late click, a gimbal, and the ground's height, over real DDS."""

import re
import sys

import flights
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import NavSatFix
from tracker_node.msg import Box
from tracker_node.srv import FollowAt

from tracker_node.evaluation import flight
from tracker_node.media.bags.types import known_types
from tracker_node.ros.messages import message_type


def test_the_example_brings_a_late_click_to_the_middle_and_keeps_it_there(rig, root):
    rig.start("tracker", pose_source="pose")
    command = (
        sys.executable,
        root / "examples/gimbal.py",
        "--ros-args",
        "-r",
        f"__ns:={rig.namespace}",
    )
    example = rig.run(command, cwd="/")
    rig.wait(lambda: example.poll() is not None)
    pixels = list(map(int, re.findall(r"(\d+) pixels from the middle", rig.log)))
    assert (len(pixels), max(pixels[2:]) <= 5 < pixels[0]) == (8, True), pixels


def test_the_ground_can_be_set_while_the_node_runs_and_an_old_stamp_is_refused(rig, tmp_path):
    def send(first, last):
        for _, messages in moments[first:last]:
            for topic in "/odom", "/gps", "/cam/camera_info":
                senders[topic].publish(messages[topic])
            rig.send(messages["/cam/image_raw"])
        stamp = rig.tracks[-1].header.stamp
        rig.wait(lambda: first == 0 or (fixes and fixes[-1].header.stamp == stamp))
        return stamp

    def miss(seconds):
        x, y = flights.LOCAL(fixes[-1].longitude, fixes[-1].latitude) - flight.car_at(seconds)[:2]
        return abs(complex(x, y))

    def set_parameter(name, value):
        change = Parameter(name, value=value).to_parameter_msg()
        return rig.call(SetParameters, "tracker/set_parameters", parameters=[change]).results[0]

    by_time = {}
    for topic, time, message in flights.entries():
        kind = message.__msgtype__
        data = bytes(known_types().serialize_cdr(message, kind))
        by_time.setdefault(round(time / 1e8), {})[topic] = deserialize_message(
            data, message_type(kind.replace("/msg/", "/"))
        )
    moments, fixes = sorted(by_time.items()), rig.listen(NavSatFix, "target/fix")
    names = {"/odom": "odometry", "/gps": "fix", "/cam/camera_info": "camera_info"}
    senders = {t: rig.node.create_publisher(type(moments[0][1][t]), n, 5) for t, n in names.items()}
    rig.start("tracker", pose_source="odometry", camera_pitch=flights.MOUNT[-1])
    rig.encode = lambda message: message
    rig.connect(moments[0][1]["/cam/image_raw"])
    rig.wait(lambda: all(each.get_subscription_count() for each in senders.values()))
    early = send(0, 2)
    x, y = map(float, flight.car_in_picture(flights.camera_at(0.1), 0.1))
    assert rig.call(FollowAt, "follow_at", stamp=early, box=Box(x=x, y=y)).success
    send(2, 20)
    assert miss(1.9) > 10
    assert "too old" in rig.call(FollowAt, "follow_at", stamp=early, box=Box(x=x, y=y)).message

    assert set_parameter("ground_height", float(flight.car_at(2.4)[2])).successful
    send(20, 25)
    assert miss(2.4) < 1.5
    assert "no such file" in set_parameter("elevation_model", "gone.tif").reason
    assert set_parameter("ground_height", 0.0).successful
    assert set_parameter("elevation_model", flights.write_model(tmp_path / "dem.tif")).successful
    send(25, 30)
    assert miss(2.9) < 1.5
