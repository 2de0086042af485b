"""Where the geometry cannot be right, there is no position, and a reason."""

import math

import bags
import numpy as np
import pytest
from clips import frames
from scipy.spatial.transform import Rotation

from tracker_node.configuration.world_options import WorldOptions
from tracker_node.pipeline import messages
from tracker_node.pipeline.markers import MarkerBoard
from tracker_node.pipeline.placing import Placing
from tracker_node.tracking import Track, TrackState
from tracker_node.world.poses import Pose

FRAME, make = frames()[0], bags.make
TRACK = Track(
    id=1,
    state=TrackState.TRACKED,
    box=(90, 70, 10, 20),
    velocity=(0, 0),
    covariance=(),
    confidence=1,
    age=0,
    effective_particles=1,
    label="red car",
)


def placed(frame_id="lens", sent=(), **options):
    """The survey after the first seconds, the trouble then, and all that was said."""
    said = []
    placing = Placing(WorldOptions(**options), lambda _, text: said.append(text))
    for role, message in ("camera_info", bags.lens(FRAME)), *sent:
        placing.take(role, message)
    for seconds in 0, 3:
        placing.look(bags.EPOCH, frame_id, FRAME.image.shape, seconds)
        survey = placing.place([TRACK])
    return survey, placing.trouble, " ".join(said)


def by_tf(frame_id, rotation):
    link = make("geometry_msgs/TransformStamped", header=bags.header(FRAME, "map"))
    link.child_frame_id, link.transform.translation.z = frame_id, 10.0
    link.transform.rotation = make(
        "geometry_msgs/Quaternion", **dict(zip("xyzw", rotation.as_quat(), strict=True))
    )
    sent = [("tf_static", make("tf2_msgs/TFMessage", transforms=[link]))]
    return placed(frame_id, sent, pose_source="tf")


@pytest.mark.parametrize("roll", [0, 0.3, math.pi])
@pytest.mark.parametrize("pitch", [0.2, 0.8, 1.2, math.pi / 2, 1.9])
def test_a_frame_with_x_forward_is_told_from_an_optical_one(roll, pitch):
    survey, trouble, _ = by_tf("lens", Pose.of_mount((0, 0, 0), (roll, pitch, 1)).rotation)
    assert (bool(survey.objects), trouble) == (True, "")
    if roll != math.pi:  # the z of a link that hangs upside down may well be a line of sight
        survey, trouble, said = by_tf("lens", Rotation.from_euler("xyz", (roll, pitch, 1)))
        assert survey.objects == []
        assert "no optical frame" in trouble
        assert trouble in said


def test_a_camera_on_its_side_is_believed_if_its_frame_is_called_optical():
    sideways = Pose.of_mount((0, 0, 0), (math.pi / 2, 0.2, 0)).rotation
    assert by_tf("lens_optical_frame", sideways)[0].objects


def test_odometry_of_an_optical_frame_is_not_taken_for_a_bodys():
    odometry = make("nav_msgs/Odometry", header=bags.header(FRAME), child_frame_id="rgb_optical")
    odometry.pose.pose.position = messages.triple(make, "Point", (0, 0, 3))
    survey, _, said = placed(sent=[("odometry", odometry)], pose_source="odometry")
    assert survey.objects == []
    assert "optical frame 'rgb_optical'" in said


def test_a_mount_without_a_pose_source_is_not_passed_over_in_silence():
    assert "camera_z is not used" in placed(camera_z=2.0)[2]
    assert "not used" not in placed(rectified=True)[2]


@pytest.fixture
def board():
    board = MarkerBoard(make)
    survey, *_ = placed(pose_source="fixed", camera_z=10.0, camera_pitch=0.8)
    board.update(bags.header(FRAME), survey)
    return board


def test_only_a_click_near_a_track_picks_it(board):
    place = board.shown[1][1]
    assert board.track_at(place + np.array([0.5, 0, 1]), "map") == 1
    with pytest.raises(ValueError, match=r"30\.0 m from it"):
        board.track_at(place + np.array([30, 0, 0]), "map")


def test_a_labels_spaces_are_narrower_than_its_letters_are_high(board):
    (label,) = (each for each in board.message([TRACK]).markers if each.text)
    assert 0 < label.scale.x < label.scale.z
