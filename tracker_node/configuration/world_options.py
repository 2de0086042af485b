"""Where the camera is, and how objects are placed."""

from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from tracker_node.tracking.declared import DeclaredSettings

# The others are read at start only.
LIVE_WORLD_OPTIONS = {
    *("ground_height", "ground_deviation", "elevation_model", "elevation_datum"),
    *("camera_time_offset", "target_label"),
}
_MOUNT = "in the body's frame for odometry and pose, and in the world's for fixed"


def _metres(description: str) -> Any:
    return Field(default=0.0, ge=-1e7, le=1e7, description=description)


def _radians(description: str) -> Any:
    return Field(default=0.0, ge=-6.3, le=6.3, description=description)


class WorldOptions(DeclaredSettings):
    pose_source: Literal["none", "tf", "odometry", "pose", "fixed"] = Field(
        default="none", description="Where the camera's pose comes from."
    )
    pose_axes: Literal["enu", "ned", "frd"] = Field(
        default="enu",
        description="The axes of the odometry or pose messages. ned and frd have z down, in the "
        "world and in the body; results and the mount still have z up.",
    )
    world_frame: str = Field(
        default="",
        description="The frame of world positions, with z up. Empty takes that of the odometry or "
        "pose messages if theirs is so, or map.",
    )
    ground_height: float = _metres("The z of the ground plane in that frame, in metres.")
    ground_deviation: float = Field(
        default=0.0,
        ge=0.0,
        le=10000.0,
        description="Metres by which that may be off. With 0 it is a fifth to a half of a flying "
        "camera's height, the more the farther from the origin.",
    )
    elevation_model: str = Field(
        default="",
        description="A GeoTIFF of the ground's heights. It needs the `geo` extra, and the "
        "vehicle's fix or a stated origin.",
    )
    elevation_datum: Literal["origin", "altitude"] = Field(
        default="origin",
        description="origin raises that model until it is at ground_height under the world's "
        "origin, as at take-off. altitude takes its heights to be counted as the fix's are.",
    )
    origin_latitude: float = Field(
        default=0.0,
        ge=-90.0,
        le=90.0,
        description="Degrees, of the world's origin. With this and the longitude at 0, the "
        "vehicle's `fix` is taken.",
    )
    origin_longitude: float = Field(default=0.0, ge=-180.0, le=180.0, description="Degrees.")
    origin_altitude: float = _metres("Metres.")
    world_yaw: float = _radians("Radians from east to the world's x axis, anticlockwise.")
    camera_time_offset: float = Field(
        default=0.0,
        ge=-10.0,
        le=10.0,
        description="Seconds to add to an image's stamp for the time of its pose. It is negative "
        "if images are stamped late.",
    )
    rectified: bool = Field(
        default=False,
        description="The images are rectified: use camera_info's P, without distortion.",
    )
    camera_x: float = _metres(f"The camera's place in metres, {_MOUNT}.")
    camera_y: float = _metres("See camera_x.")
    camera_z: float = _metres("See camera_x.")
    camera_roll: float = _radians(
        "Radians. With all three angles 0 the camera looks level along x."
    )
    camera_pitch: float = _radians("Positive looks down; 1.571 is straight down.")
    camera_yaw: float = _radians("Positive turns left.")

    pose_deviation: float = Field(
        default=0.01,
        ge=0.0,
        le=1000.0,
        description="Metres by which the camera's place may be off. Odometry may state more.",
    )
    pose_angle_deviation: float = Field(
        default=0.005, ge=0.0, le=1.0, description="Radians by which its angles may be off, alike."
    )
    range_source: Literal["auto", "depth", "ground"] = Field(
        default="auto",
        description="What gives ranges. auto takes the ground plane until a depth image arrives, "
        "and depth from then on.",
    )
    prediction_time: float = Field(
        default=5.0,
        ge=0.0,
        le=600.0,
        description="Seconds for which an object that is out of sight keeps a predicted place.",
    )
    target_label: str = Field(
        default="",
        description="While nothing is followed, the nearest object with this label is the target.",
    )
    target_frame: str = Field(
        default="", description="A name under which the target also goes out on /tf."
    )

    @field_validator("pose_axes")
    @classmethod
    def _check_axes(cls, axes: str, info: ValidationInfo) -> str:
        if axes != "enu" and info.data.get("pose_source") in ("tf", "fixed"):
            raise ValueError("it is only for the pose_source odometry or pose")
        return axes
