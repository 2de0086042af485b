"""The messages that places in the world go out in."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.pipeline.messages import Messages, triple
from tracker_node.world.objects import Located
from tracker_node.world.survey import Survey

_Topics = dict[str, tuple[str, Callable[[Messages, Any, Survey], Any]]]

_UNKNOWN = 1e6  # the variance of an angle that is not estimated, as ROS's drivers have it
_SPACING = 0.05  # metres between the points of an obstacle, which is a costmap's usual cell
_MOST_AROUND, _LEVELS = 256, 5
_COVARIANCE_KNOWN = 3  # as in NavSatFix.msg
_POINT = np.dtype([("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("id", "<u4")])
_FIELD_TYPES = {"f": 7, "u": 6}  # as in PointField.msg


def world_tracks(make: Messages, stamped: Any, survey: Survey) -> Any:
    if not survey.pose:
        return None
    tracks = [
        make(
            "tracker_node/WorldTrack",
            id=each.track.id,
            label=each.track.label,
            confidence=float(each.track.confidence),
            target=each is survey.target,
            predicted=each.is_predicted,
            unseen=each.unseen,
            on_ground=each.on_ground,
            position=triple(make, "Point", each.position),
            velocity=triple(make, "Vector3", each.velocity),
            covariance=each.covariance.ravel(),
            range=each.range,
            width=float(each.size[0]),
            height=float(each.size[1]),
            geo_valid=each.geo is not None,
            **(each.geo.figures if each.geo else {}),
        )
        for each in survey.objects
    ]
    return make(
        "tracker_node/WorldTrackArray", header=_in_world(make, stamped, survey), tracks=tracks
    )


def target_pose(make: Messages, stamped: Any, survey: Survey) -> Any:
    if not survey.target:
        return None
    pose = _pose(make, survey.target.position)
    return make("geometry_msgs/PoseStamped", header=_in_world(make, stamped, survey), pose=pose)


def target_odometry(make: Messages, stamped: Any, survey: Survey, child: str) -> Any:
    """The target's frame is not turned against the world's, so the twist holds in both."""
    if not (target := survey.target):
        return None
    message = make(
        "nav_msgs/Odometry", header=_in_world(make, stamped, survey), child_frame_id=child
    )
    message.pose = pose_with_covariance(make, target.position, target.covariance[:3, :3])
    message.twist.twist.linear = triple(make, "Vector3", target.velocity)
    message.twist.covariance = _without_angles(target.covariance[3:, 3:])
    return message


def target_transform(make: Messages, stamped: Any, survey: Survey, child: str) -> Any:
    if not survey.target:
        return None
    header = _in_world(make, stamped, survey)
    link = make("geometry_msgs/TransformStamped", header=header, child_frame_id=child)
    link.transform.translation = triple(make, "Vector3", survey.target.position)
    return make("tf2_msgs/TFMessage", transforms=[link])


def target_fix(make: Messages, stamped: Any, survey: Survey, child: str) -> Any:
    if not (geo := survey.target and survey.target.geo):
        return None
    return make(
        "sensor_msgs/NavSatFix",
        header=make("std_msgs/Header", stamp=stamped.stamp, frame_id=child),
        status=make("sensor_msgs/NavSatStatus", status=0),
        latitude=geo.latitude,
        longitude=geo.longitude,
        altitude=geo.altitude,
        position_covariance=geo.covariance.ravel(),
        position_covariance_type=_COVARIANCE_KNOWN,
    )


def target_velocity(make: Messages, stamped: Any, survey: Survey, child: str) -> Any:
    """East and north, as a receiver's driver gives it beside its fix."""
    if not (geo := survey.target and survey.target.geo):
        return None
    header = make("std_msgs/Header", stamp=stamped.stamp, frame_id=child)
    message, course = make("geometry_msgs/TwistStamped", header=header), np.radians(geo.course)
    velocity = geo.speed * np.sin(course), geo.speed * np.cos(course), 0
    message.twist.linear = triple(make, "Vector3", velocity)
    return message


def target_bearing(make: Messages, stamped: Any, survey: Survey) -> Any:
    if not (aim := survey.aim):
        return None
    names = "yaw_error", "pitch_error", "yaw_error_rate", "pitch_error_rate"
    return make(
        "tracker_node/TargetBearing",
        header=stamped,
        id=aim.id,
        tracked=aim.is_tracked,
        **dict(zip(names, aim.in_picture, strict=True)),
        world_valid=aim.in_world is not None,
        **(aim.in_world._asdict() if aim.in_world else {}),
    )


def obstacles(make: Messages, stamped: Any, survey: Survey) -> Any:
    """In the camera's frame, from which a costmap measures ranges."""
    if not survey.pose:
        return None
    back, parts = survey.pose.inverse(), [np.zeros(0, _POINT)]
    for each in (each for each in survey.objects if not each.is_predicted):
        points = back.apply(_cylinder(each, survey))
        parts.append(np.rec.fromarrays([*points.T, np.full(len(points), each.track.id)], _POINT))
    cloud = np.concatenate(parts)
    fields = [
        make(
            "sensor_msgs/PointField",
            name=name,
            offset=at,
            datatype=_FIELD_TYPES[kind.kind],
            count=1,
        )
        for name, (kind, at, *_) in (_POINT.fields or {}).items()
    ]
    return make(
        "sensor_msgs/PointCloud2",
        header=stamped,
        height=1,
        width=len(cloud),
        fields=fields,
        point_step=_POINT.itemsize,
        row_step=cloud.nbytes,
        data=make.octets(cloud),
        is_dense=True,
    )


def pose_with_covariance(make: Messages, position: Array, covariance: Array) -> Any:
    pose, table = _pose(make, position), _without_angles(covariance)
    return make("geometry_msgs/PoseWithCovariance", pose=pose, covariance=table)


def world_topics(target_frame: str) -> _Topics:
    """Each topic's type, and what makes its message or None. They are silent while nothing can be
    placed, so that a robot does not take a blind camera for an empty view."""
    child = target_frame or "target"
    topics: _Topics = {
        "world_tracks": ("tracker_node/WorldTrackArray", world_tracks),
        "obstacles": ("sensor_msgs/PointCloud2", obstacles),
        "target/pose": ("geometry_msgs/PoseStamped", target_pose),
        "target/odometry": ("nav_msgs/Odometry", partial(target_odometry, child=child)),
        "target/fix": ("sensor_msgs/NavSatFix", partial(target_fix, child=child)),
        "target/fix_velocity": (
            "geometry_msgs/TwistStamped",
            partial(target_velocity, child=child),
        ),
        "target/bearing": ("tracker_node/TargetBearing", target_bearing),
    }
    transform = "tf2_msgs/TFMessage", partial(target_transform, child=child)
    return topics | ({"/tf": transform} if target_frame else {})


def _in_world(make: Messages, stamped: Any, survey: Survey) -> Any:
    return make("std_msgs/Header", stamp=stamped.stamp, frame_id=survey.frame)


def _pose(make: Messages, position: Array) -> Any:
    return make("geometry_msgs/Pose", position=triple(make, "Point", position))


def _without_angles(covariance: Array) -> Array:
    table = _UNKNOWN * np.eye(6)
    table[:3, :3] = covariance
    return table.ravel()


def _cylinder(each: Located, survey: Survey) -> Array:
    """Upright, as wide and as high as the object. What depth sees is its near side."""
    assert survey.pose
    (width, height), up, middle = each.size, survey.up, survey.middle_of(each)
    away = np.cross(np.cross(up, middle - survey.pose.position), up)
    away = away / np.linalg.norm(away) if away.any() else np.roll(up, 1)
    count = int(np.clip(np.pi * width / _SPACING + 1, 8, _MOST_AROUND))
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)[:, None]
    ring = (np.cos(angles) + (not each.on_ground)) * away + np.sin(angles) * np.cross(up, away)
    levels = np.linspace(-0.5, 0.5, _LEVELS)[:, None, None] * height * up
    return np.reshape(middle + width / 2 * ring + levels, (-1, 3))
