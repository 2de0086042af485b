import subprocess
import sys

import pytest
from clips import frames, write_folder
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CompressedImage, Image

from tracker_node.configuration.reference import markdown_table
from tracker_node.media.inputs import open_clip
from tracker_node.ros.loopback import stop
from tracker_node.ros.player import PlayerOptions
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.declared import declarations

FRAMES = frames()


def state(rig):
    return rig.call(GetState, "tracker/get_state").current_state.label


def change(rig, *transitions):
    for name in transitions:
        transition = Transition(id=getattr(Transition, f"TRANSITION_{name.upper()}"))
        assert rig.call(ChangeState, "tracker/change_state", transition=transition).success


def test_it_activates_itself_and_ctrl_c_exits_cleanly(rig):
    tracker = rig.start("tracker")
    assert state(rig) == "active"
    assert stop(tracker) == 0
    assert "Traceback" not in rig.log


def test_ctrl_c_exits_cleanly_in_mid_stream(rig):
    tracker, player = rig.start("tracker"), rig.start("player", loop=True)
    overlays = rig.listen(Image, "debug/overlay")
    rig.wait(lambda: len(overlays) > 5)
    assert (stop(tracker), stop(player)) == (0, 0)
    assert "Traceback" not in rig.log


def test_a_lifecycle_manager_can_take_it_round_twice(rig):
    rig.start("tracker", autostart=False)
    assert state(rig) == "unconfigured"
    change(rig, "configure", "activate", "deactivate")
    rig.wait(lambda: not rig.node.count_subscribers(f"{rig.namespace}/image"))
    change(rig, "cleanup", "configure", "activate")
    rig.connect(FRAMES[0])
    change(rig, "active_shutdown")
    assert state(rig) == "finalized"


def test_settings_are_described_parameters(rig, root):
    rig.start("tracker", "--params-file", root / "config/tracker.yaml", threshold=4)
    declared = declarations(MultiTrackerSettings)
    names = [each.name for each in declared]
    descriptors = rig.call(DescribeParameters, "tracker/describe_parameters", names=names)
    for setting, descriptor in zip(declared, descriptors.descriptors, strict=True):
        ranges = [*descriptor.integer_range, *descriptor.floating_point_range]
        assert descriptor.description == setting.description
        assert [(r.from_value, r.to_value) for r in ranges] == [setting.bounds] * bool(
            setting.bounds
        )
    (value,) = rig.call(GetParameters, "tracker/get_parameters", names=["threshold"]).values
    assert value.double_value == 4.0


def test_a_parameter_change_is_checked_and_takes_effect(rig):
    def set_to(name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return rig.call(SetParameters, "tracker/set_parameters", parameters=parameters).results[0]

    rig.start("tracker")
    assert "method cannot be 'best'" in set_to("method", "best").reason
    assert not set_to("particles", 1).successful
    assert set_to("min_size", 0.9).successful
    rig.connect(FRAMES[0])
    assert not any([rig.send(frame) for frame in FRAMES[1:]])  # noqa: C419


@pytest.mark.parametrize(
    ("executable", "parameters", "cause"),
    [
        ("tracker", {"particels": 64}, "unknown setting 'particels'"),
        ("tracker", {"threshold": -1.0}, "threshold cannot be -1.0"),
        ("player", {"input": "gone.mp4"}, "gone.mp4 does not exist"),
    ],
)
def test_a_bad_parameter_stops_the_start_by_name(rig, executable, parameters, cause):
    assert rig.start(executable, **parameters).wait(60) == 1
    assert cause in rig.log
    assert "Traceback" not in rig.log


def test_silence_is_reported_with_its_cause(rig):
    rig.node.create_publisher(Image, "camera/image_raw", 1)
    rig.start("tracker", silence_time=0.2, image_reliability="reliable")
    rig.wait(lambda: "nothing publishes it" in rig.log and "camera/image_raw" in rig.log)
    rig.node.create_publisher(Image, "image", qos_profile_sensor_data)
    rig.wait(lambda: "QoS is best effort" in rig.log)


def test_a_topic_of_another_type_is_reported(rig):
    rig.node.create_publisher(CompressedImage, "image", 1)
    rig.start("tracker", silence_time=0.2, image_transport="raw")
    rig.wait(lambda: "it carries sensor_msgs/msg/CompressedImage" in rig.log)


def test_the_players_parameters_are_in_the_docs(root):
    assert markdown_table(PlayerOptions) in (root / "docs/node.md").read_text()


def test_the_demo_prints_tracks_and_writes_a_video(ros, tmp_path):
    write_folder(tmp_path / "a walk", FRAMES)
    command = [sys.executable, "-m", "tracker_node.cli", "demo", "a walk"]
    output = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    assert "arrived on /tracks, with 1 tracks" in output
    assert len(list(open_clip(tmp_path / "demo.mp4").frames())) > 20
