"""Where on Earth a car is, from 50 m above a slope of 10 %."""

import csv
import json

import bags
import flights
import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.evaluation import flight
from tracker_node.world.terrain import Height, Level, Soundings, hit_ground

SOUNDED = 2 * flights.RATE  # frames of flight from which a rangefinder has shown the slope
RANGE = "--range-topic", "/lidar"


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    return bags.write(tmp_path_factory.mktemp("flight") / "run", flights.entries())


def run(command, bag, *flags, code=0):
    result = CliRunner().invoke(app, list(map(str, (command, bag, *flights.MOUNT, *flags))))
    assert result.exit_code == code, result.stderr or result.exception
    return " ".join(result.stderr.split())


def followed(bag, folder, *flags):
    """Each topic's messages."""
    x, y = flight.car_in_picture(flights.camera_at(0), 0)
    outputs = "--out-bag", folder / "out", "--no-debug-images"
    run("follow", bag, "--box", f"{x - 10},{y - 14},20,28", *outputs, *flags)
    found = {}
    with AnyReader([folder / "out"]) as reader:
        for link, _, data in reader.messages():
            found.setdefault(link.topic, []).append(reader.deserialize(data, link.msgtype))
    return found


def misses(fixes, lateness=0.0):
    """In metres, and whether each is within its 95 % region."""
    rows = []
    for fix in fixes:
        seconds = fix.header.stamp.sec - bags.EPOCH // 10**9 + fix.header.stamp.nanosec / 1e9
        place = *flights.LOCAL(fix.longitude, fix.latitude), fix.altitude - flights.ALTITUDE
        error = place - flight.car_at(seconds - lateness)
        spread = error @ np.linalg.solve(fix.position_covariance.reshape(3, 3), error)
        rows.append((np.linalg.norm(error), spread < 7.81))
    assert len(rows) >= 65
    return np.transpose(rows)


@pytest.mark.parametrize("ground", ["range", "model", "model in degrees", "both"])
def test_with_the_grounds_height_the_fix_is_within_3_m_and_its_covariance(bag, tmp_path, ground):
    grid = {"crs": "EPSG:4326", "cell": 3e-5} if "degrees" in ground else {}
    model = "--elevation-model", flights.write_model(tmp_path / "dem.tif", **grid)
    topics = followed(bag, tmp_path, *{"range": RANGE, "both": RANGE + model}.get(ground, model))
    metres, covered = misses(topics["/target/fix"])
    assert (metres[SOUNDED * (ground == "range") :].max() < 3, covered.all()) == (True, True)
    (car,), velocity = topics["/world_tracks"][-1].tracks, topics["/target/fix_velocity"][-1].twist
    assert (car.speed, car.course) == (pytest.approx(5, rel=0.1), pytest.approx(53.1, abs=5))
    assert (velocity.linear.x, velocity.linear.y) == pytest.approx((4, 3), abs=0.5)


def test_where_the_ground_is_only_assumed_the_covariance_says_so(bag, tmp_path):
    topics = followed(bag, tmp_path)
    metres, covered = misses(topics["/target/fix"])
    assert (metres.min() > 15, covered.mean() > 0.9) == (True, True)
    bearing, end = topics["/target/bearing"][-1], flights.SECONDS - 1 / flights.RATE
    sights = [flight.car_at(end - each) - flight.vehicle_at(end - each) for each in (0, 0.3)]
    now, before = (
        np.array([np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))]) for x, y, z in sights
    )
    assert (bearing.yaw, bearing.pitch) == pytest.approx(now, abs=0.01)
    assert (bearing.yaw_rate, bearing.pitch_rate) == pytest.approx((now - before) / 0.3, abs=0.02)


def test_a_time_offset_a_turned_world_and_a_stated_origin_are_taken_into_account(tmp_path):
    bag = bags.write(tmp_path / "run", flights.entries(world_yaw=1.0, lateness=0.3))
    flags = "--camera-time-offset", -0.3, "--world-yaw", 1, *RANGE
    origin = "--origin-latitude", 47.4, "--origin-longitude", 8.55, "--origin-altitude", 540
    for further in (), (*origin, "--fix-topic", "none"):
        assert (
            misses(followed(bag, tmp_path, *flags, *further)["/target/fix"], 0.3)[0][SOUNDED:].max()
            < 3
        )
    assert "world_yaw should be 1.00" in run("track", bag, "--out", tmp_path / "t.csv")


def test_result_files_and_geojson_have_the_cars_way(bag, tmp_path):
    outputs = "--out", tmp_path / "t.csv", "--out", tmp_path / "t.geojson"
    for _ in range(2):  # the second run knows its own files
        run("track", bag, *RANGE, *outputs)
    features = json.loads((tmp_path / "t.geojson").read_text())["features"]
    car = max(features, key=lambda each: len(each["properties"]["stamps"]))
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    last = [each for each in rows if int(each["id"]) == car["properties"]["id"]][-1]
    longitude, latitude, _ = car["geometry"]["coordinates"][-1]
    assert (float(last["longitude"]), float(last["latitude"])) == (longitude, latitude)
    assert flights.LOCAL(longitude, latitude) == pytest.approx(flight.car_at(6.9)[:2], abs=3)
    assert car["properties"]["speeds"][-1] == pytest.approx(float(last["speed"]), abs=0.01)


def test_geojson_without_a_fix_is_empty_and_says_why(bag, tmp_path):
    flags = "--fix-topic", "none", "--end", 1, "--out", tmp_path / "t.geojson"
    assert "a fix or an origin" in run("track", bag, *flags)
    assert json.loads((tmp_path / "t.geojson").read_text())["features"] == []


@pytest.mark.parametrize(
    ("write", "cause", "code"),
    [
        (lambda path: None, "no such file", 1),
        (lambda path: path.write_text("ncols 3"), "no GeoTIFF", 1),
        (lambda path: flights.write_model(path, count=3), "one band", 1),
        (lambda path: flights.write_model(path, shift=5000), "no height under the camera", 0),
    ],
)
def test_a_model_that_cannot_serve_is_named_with_the_cause(bag, tmp_path, write, cause, code):
    write(path := tmp_path / "dem.tif")
    assert cause in run("track", bag, "--elevation-model", path, "--end", 1, code=code)


def test_a_ray_stops_at_the_first_ridge():
    def ridge(points):
        return Height(np.maximum(30 - np.abs(points[:, 0] - 60), 0), np.ones(len(points)))

    hit = hit_ground(ridge, np.array([0, 0, 50.0]), np.array([1, 0, -0.5]))
    assert (hit.depth, *hit.normal) == pytest.approx((80 / 1.5, -1, 0, 1), abs=0.01)
    assert hit_ground(ridge, np.array([0, 0, 50.0]), np.array([1, 0, 0.1])) is None


def test_a_straight_flight_tells_the_slope_ahead_and_not_that_beside_it():
    soundings = Soundings()
    for x in np.arange(0, 100, 0.5):
        soundings.add(np.array([x, 0, 0.1 * x]), 50)
    z, (ahead, beside) = soundings.over(Level(0))(np.array([(150, 0), (100, 50.0)]))
    assert (z, ahead < 2 < 5 < beside) == (pytest.approx((15, 10), abs=0.3), True)
