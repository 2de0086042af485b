import os
import subprocess
import sys
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_prefix
from clips import frames, write_folder
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from processes import interrupt_again_and_again
from rcl_interfaces.srv import (
    DescribeParameters,
    GetParameters,
    SetParameters,
    SetParametersAtomically,
)
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CompressedImage, Image

from tracker_node.cli.compile import compile_kernels
from tracker_node.configuration.reference import markdown_table
from tracker_node.media.inputs import open_clip
from tracker_node.pipeline.pictures import DEBUG_TOPICS
from tracker_node.ros.loopback import stop
from tracker_node.ros.player import PlayerOptions
from tracker_node.tracking import MultiTrackerSettings
from tracker_node.tracking.declared import declarations
from tracker_node.tracking.runtime.warm_up import COMPILING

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


def test_ctrl_c_exits_cleanly_while_compiling_however_often_it_comes(rig, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    tracker = rig.start("tracker")
    rig.wait(lambda: COMPILING in rig.log)
    assert interrupt_again_and_again(tracker) == 0
    assert "Traceback" not in rig.log
    assert len(list(tmp_path.rglob("*.nbi"))) < 5


def test_it_starts_with_only_the_workspace_sourced_and_compiles_nothing(rig, tmp_path):
    compile_kernels()  # by the checkout's code, and the node is colcon's copy
    prefix = Path(get_package_prefix("tracker_node"))
    workspace = prefix if (prefix / "setup.sh").exists() else prefix.parent
    kept = "HOME", "XDG_CACHE_HOME", "NUMBA_", "ROS_", "FAST", "RMW_"
    variables = {name: value for name, value in os.environ.items() if name.startswith(kept)}
    command = f'. "{workspace}/setup.sh" && exec "$0" --ros-args -r __ns:={rig.namespace}'
    rig.run(
        ["sh", "-c", command, rig.executable("tracker")],
        env=variables | {"PATH": os.defpath},
        cwd=tmp_path,
    )
    pictures = [rig.listen(Image, topic) for topic in DEBUG_TOPICS]
    rig.connect(FRAMES[0])
    assert [rig.send(frame) for frame in FRAMES[1:]][-1]
    assert all(pictures)
    assert COMPILING not in rig.log


@pytest.mark.variants
@pytest.mark.parametrize("autostart", [True, False])
def test_a_transition_that_the_state_does_not_allow_is_refused(rig, autostart):
    rig.start("tracker", autostart=autostart)
    before = state(rig)
    first = Transition.TRANSITION_CONFIGURE if autostart else Transition.TRANSITION_ACTIVATE
    for wrong in {"id": first}, {"id": 0}, {"id": 255}, {"label": "cleanup"}, {"label": "fly"}:
        answer = rig.call(ChangeState, "tracker/change_state", transition=Transition(**wrong))
        assert (answer.success, state(rig)) == (False, before)
    assert "set autostart to false" in rig.log
    change(rig, *(["deactivate"] if autostart else ["configure"]), "activate")


def test_a_parameter_of_no_known_type_is_refused(rig):
    rig.start("tracker")
    good, odd = (Parameter("threshold", value=5.0).to_parameter_msg() for _ in range(2))
    odd.value.type = 200
    results = rig.call(SetParameters, "tracker/set_parameters", parameters=[good, odd]).results
    assert [each.successful for each in results] == [True, False]
    at_once = rig.call(
        SetParametersAtomically, "tracker/set_parameters_atomically", parameters=[odd]
    )
    assert not at_once.result.successful
    assert state(rig) == "active"


@pytest.mark.variants
@pytest.mark.parametrize(
    ("sections", "warns"),
    [
        (["tracker"], True),
        (["/**", "/left/tracker"], True),
        (["camera"], True),
        (["/**", "camera"], False),
        (["{namespace}/tracker", "/left/tracker"], False),
    ],
)
def test_a_parameter_file_for_another_node_is_reported(rig, tmp_path, sections, warns):
    names = [each.format(namespace=rig.namespace) for each in sections]
    file = tmp_path / "robot.yaml"
    file.write_text("".join(f"{name}:\n  ros__parameters:\n    threshold: 5\n" for name in names))
    rig.start("tracker", "--params-file", file, autostart=False)
    state(rig)
    assert (f"has no section for {rig.namespace}/tracker" in rig.log) == warns


def test_a_command_waits_until_the_node_is_active(rig, tmp_path):
    done = tmp_path / "done"
    waiting = rig.run([rig.executable("when_active"), f"{rig.namespace}/tracker", "touch", done])
    rig.start("tracker", autostart=False)
    change(rig, "configure")
    rig.wait(lambda: "Waiting" in rig.log)
    with pytest.raises(subprocess.TimeoutExpired):
        waiting.wait(2)
    change(rig, "activate")
    assert (waiting.wait(60), done.exists()) == (0, True)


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
    assert not any(set_to("threshold", each).successful for each in (400, True, "high", None))
    assert not set_to("particles", 64.5).successful
    assert set_to("threshold", 4).successful
    assert set_to("particles", 64.0).successful
    names = ["threshold", "particles"]
    threshold, particles = rig.call(GetParameters, "tracker/get_parameters", names=names).values
    assert (threshold.double_value, particles.integer_value) == (4.0, 64)
    assert set_to("min_size", 0.9).successful
    rig.connect(FRAMES[0])
    assert not any([rig.send(frame) for frame in FRAMES[1:]])  # noqa: C419


@pytest.mark.variants
@pytest.mark.parametrize(
    ("executable", "parameters", "cause"),
    [
        ("tracker", {"particels": 64}, "unknown setting 'particels'"),
        ("tracker", {"threshold": -1.0}, "threshold cannot be -1.0"),
        ("player", {"input": "gone.mp4"}, "gone.mp4 does not exist"),
        ("player", {"input": 20240501}, "20240501 does not exist"),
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
