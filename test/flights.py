"""The generated flight as a bag, with its elevation model."""

import bags
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tracker_node.evaluation import flight
from tracker_node.media.clip import Frame
from tracker_node.pipeline import messages
from tracker_node.world.poses import Pose

# `colcon test` may run without the extras.
pyproj, rasterio = map(pytest.importorskip, ("pyproj", "rasterio"))

RATE, SECONDS, ALTITUDE, GEOID = 10, 7, 540.0, 48.0
# Another way from metres to degrees than the product's.
LOCAL = pyproj.Proj("+proj=tmerc +lat_0=47.4 +lon_0=8.55 +ellps=WGS84")
MOUNT = "--pose-source", "odometry", "--camera-pitch", "0.85"
make = bags.make


def _turn(seconds):
    """It heads for the car, and rocks."""
    x, y, _ = flight.car_at(seconds) - flight.vehicle_at(seconds)
    angles = 0.05 * np.sin(2 * seconds), 0.05 * np.cos(3 * seconds), np.arctan2(y, x)
    return Rotation.from_euler("xyz", angles)


def camera_at(seconds):
    body = Pose(flight.vehicle_at(seconds), _turn(seconds))
    return body.carrying(Pose.of_mount((0, 0, 0), (0, float(MOUNT[-1]), 0)))


def _sensors(frame, world_yaw):
    place, turn = flight.vehicle_at(frame.stamp), _turn(frame.stamp)
    header, back = bags.header(frame, "map"), Rotation.from_euler("z", -world_yaw)
    odometry = make("nav_msgs/Odometry", header=header)
    odometry.pose.pose.position = messages.triple(make, "Point", back.apply(place))
    quaternion = dict(zip("xyzw", (back * turn).as_quat(), strict=True))
    odometry.pose.pose.orientation = make("geometry_msgs/Quaternion", **quaternion)
    beam, (longitude, latitude) = turn.apply((0, 0, -1)), LOCAL(*place[:2], inverse=True)
    distance = 50 / (flight.SLOPE @ beam[:2] - beam[2]) + 0.2 * np.sin(40 * frame.stamp)
    fix = {"latitude": latitude, "longitude": longitude, "altitude": ALTITUDE + place[2]}
    return {
        "/odom": odometry,
        "/lidar": make("sensor_msgs/Range", header=header, range=distance, max_range=100.0),
        "/gps": make("sensor_msgs/NavSatFix", header=header, **fix),
    }


def entries(world_yaw=0.0, lateness=0.0):
    """Images are stamped `lateness` seconds after they were taken."""
    landscape, times, (width, height) = (
        flight.Landscape(),
        np.arange(RATE * SECONDS) / RATE,
        flight.CAMERA.size,
    )
    frames = [Frame(0, now + lateness, landscape.picture(camera_at(now), now)) for now in times]
    lens = make(
        "sensor_msgs/CameraInfo", width=width, height=height, k=flight.CAMERA.matrix.ravel()
    )
    sensors = [
        (topic, bags.EPOCH + round(now * 1e9), message)
        for now in times
        for topic, message in _sensors(Frame(0, now, None), world_yaw).items()
    ]
    return bags.camera(frames) + bags.beside(frames, "/cam/camera_info", lambda _: lens) + sensors


def write_model(path, crs="EPSG:32632", cell=2.0, shift=0.0, **profile):
    """Its heights are above the geoid, and the fixes' above the ellipsoid."""
    to_crs = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_crs.transform(*LOCAL(-100 + shift, 500, inverse=True))
    transform, side = rasterio.Affine(cell, 0, x, 0, -cell, y), 300
    columns, rows = np.meshgrid(*[np.arange(side) + 0.5] * 2)
    degrees = to_crs.transform(x + cell * columns, y - cell * rows, direction="INVERSE")
    heights = np.dstack(LOCAL(*degrees)) @ flight.SLOPE + ALTITUDE - GEOID
    profile = {"count": 1, "dtype": "float32", "crs": crs, "transform": transform} | profile
    with rasterio.open(path, "w", "GTiff", side, side, **profile) as file:
        file.write(heights, 1)
    return str(path)
