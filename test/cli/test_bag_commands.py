import csv
import json
import re
from dataclasses import replace

import bags
import numpy as np
import pytest
from clips import WALKER, frames, track_all
from rosbags.highlevel import AnyReader
from typer.testing import CliRunner

from tracker_node.cli.app import app
from tracker_node.media.mot import read_rows
from tracker_node.pipeline import messages
from tracker_node.tracking import MultiTracker

FRAMES, TRUTH, make = frames(), WALKER.truth(0).boxes, bags.make
CAMERA = bags.camera(FRAMES)
LENS = bags.beside(FRAMES, "/cam/camera_info", bags.lens)


def true_boxes(frame, label="robot"):
    return bags.boxes(frame, TRUTH[TRUTH[:, 0] == frame.number, 1:], label)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("gt.txt", TRUTH, "%g", ",")
    return tmp_path


def run(arguments, code=0):
    result = CliRunner().invoke(app, arguments.split(), catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return result


def scores(arguments):
    run(f"eval {arguments} --json s.json")
    with open("s.json") as file:
        return json.load(file)["results"]


def table(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def topics_in(path):
    found = {}
    with AnyReader([path]) as reader:  # which needs the definitions to be in the bag
        for link, _, data in reader.messages():
            found.setdefault(link.topic, []).append(reader.deserialize(data, link.msgtype))
    return found


def test_a_bag_gives_the_librarys_tracks_in_every_format(folder):
    bags.write("run", CAMERA)
    run("track run --out t.txt --out t.csv --out t.jsonl --out-bag out")
    history = track_all(MultiTracker(), FRAMES)
    wanted = [(n, t.id, *t.box, *t.velocity) for n, tracks in enumerate(history, 1) for t in tracks]
    names = "id", "x", "y", "width", "height", "velocity_x", "velocity_y"
    lines = [json.loads(line) for line in (folder / "t.jsonl").read_text().splitlines()]
    rows, topics = table("t.csv"), topics_in(folder / "out")
    np.testing.assert_allclose(
        read_rows(folder / "t.txt")[:, :6], np.array(wanted)[:, :6], atol=0.01
    )
    np.testing.assert_allclose(
        [[float(r[k]) for k in ("frame", *names)] for r in rows], wanted, atol=1e-3
    )
    in_json = [[each["frame"], *(t[k] for k in names)] for each in lines for t in each["tracks"]]
    np.testing.assert_allclose(in_json, wanted, atol=1e-3)
    assert (len(lines), rows[-1]["stamp"]) == (45, "1700000002.933333333")
    debug = [f"/debug/{name}" for name in ("overlay", "subbands", "foreground", "motion")]
    assert {k: len(v) for k, v in topics.items()} == dict.fromkeys(
        ["/tracks", "/markers", *debug], 45
    )
    last = topics["/tracks"][-1]
    assert (last.header.frame_id, last.tracks[0].box.x) == ("lens", history[-1][0].box[0])
    assert len(topics["/markers"][-1].markers) == 4


def transform(frame, parent, child, place, turn):
    link = make(
        "geometry_msgs/TransformStamped", header=bags.header(frame, parent), child_frame_id=child
    )
    link.transform.translation = messages.triple(make, "Vector3", place)
    link.transform.rotation = make(
        "geometry_msgs/Quaternion", **dict(zip("xyzw", turn, strict=True))
    )
    return make("tf2_msgs/TFMessage", transforms=[link])


def body(frame, kind):
    message = make(kind, header=bags.header(frame, "odom"))
    getattr(message.pose, "pose", message.pose).position = messages.triple(
        make, "Point", (frame.stamp, 0, 10)
    )
    return message


# A camera 10 m up looks straight down, and flies along x at 1 m/s. The image's right is -y.
DOWN = "--camera-pitch 1.5707963"
POSES = {
    "odometry": (bags.beside(FRAMES, "/odom", lambda f: body(f, "nav_msgs/Odometry")), DOWN),
    "pose": (
        bags.beside(FRAMES, "/mavros/pose", lambda f: body(f, "geometry_msgs/PoseStamped")),
        DOWN,
    ),
    "tf": (
        bags.beside(
            FRAMES, "/tf", lambda f: transform(f, "odom", "base", (f.stamp, 0, 10), (0, 0, 0, 1))
        )
        + bags.beside(
            FRAMES[:1],
            "/tf_static",
            lambda f: transform(f, "base", "lens", (0, 0, 0), (1, -1, 0, 0)),
        ),
        "--world-frame odom",
    ),
}


@pytest.mark.parametrize(
    ("source", "name"), [*((each, "run") for each in POSES), ("odometry", "run.bag")]
)
def test_camera_info_and_poses_give_world_positions(source, name):
    poses, flags = POSES[source]
    (bags.write_ros1 if name.endswith(".bag") else bags.write)(name, CAMERA + LENS + poses)
    run(f"track {name} --pose-source {source} {flags} --start 0.1 --out t.csv")
    last = table("t.csv")[-1]
    place = [float(last[f"world_position_{axis}"]) for axis in "xyz"]
    assert place == pytest.approx((FRAMES[-1].stamp, -(127 - 80) / 20, 0), abs=0.25)
    assert float(last["world_velocity_x"]) == pytest.approx(1, abs=0.2)


def z_down(frame, axes):
    """The flight of `body`: east is NED's y, and a nose that points there has turned right."""
    message = make("nav_msgs/Odometry", header=bags.header(frame, "px4"))
    place, turn = ((0, frame.stamp, -10), 1) if axes == "ned" else ((frame.stamp, 0, -10), 0)
    message.pose.pose.position = messages.triple(make, "Point", place)
    message.pose.pose.orientation = make("geometry_msgs/Quaternion", z=turn, w=1)
    return message


@pytest.mark.parametrize("axes", ["ned", "frd"])
def test_poses_with_z_down_give_the_same_positions(axes):
    bags.write("up", CAMERA + LENS + POSES["odometry"][0])
    bags.write("down", CAMERA + LENS + bags.beside(FRAMES, "/odom", lambda f: z_down(f, axes)))
    flags = "--pose-source odometry --camera-pitch 1.2 --camera-yaw 0.3 --camera-y 0.5"
    assert "pose_axes" in run(f"track down {flags} --out t.csv").stderr
    run(f"track up {flags} --out up.csv")
    assert "warning" not in run(f"track down {flags} --pose-axes {axes} --out down.csv").stderr
    up, down = (
        [[float(row[f"world_position_{axis}"]) for axis in "xyz"] for row in table(name)]
        for name in ("up.csv", "down.csv")
    )
    np.testing.assert_allclose(down, up, atol=2e-3)


BIG_LENS = np.array([800, 0, 319.5, 0, 800, 239.5, 0, 0, 1])


def with_lens(**fields):
    return bags.beside(FRAMES, "/cam/camera_info", lambda f: replace(bags.lens(f), **fields))


@pytest.mark.parametrize(
    ("entries", "flags", "warning"),
    [
        (LENS[1:] + POSES["odometry"][0][3:], "", ""),
        (with_lens(width=640, height=480, k=BIG_LENS) + POSES["odometry"][0], "", ""),
        (with_lens(width=320, binning_x=2) + POSES["odometry"][0], "", ""),
        (with_lens(width=640, height=480) + POSES["odometry"][0], "", "for another size"),
        (with_lens(height=90) + POSES["odometry"][0], "", "camera_info is for 160x90"),
        (LENS + POSES["odometry"][0], "--ground-height 12", "z = 10.00 in 'odom', not above"),
        (POSES["odometry"][0], "", "no usable camera_info"),
        (POSES["odometry"][0], "--end 0.5", "no usable camera_info"),
        (LENS + POSES["odometry"][0][:9], "", "no message on `odometry` is near"),
    ],
)
def test_only_real_trouble_with_positions_gets_a_warning(entries, flags, warning):
    bags.write("run", CAMERA + entries)
    said = run(f"track run --pose-source odometry {DOWN} {flags} --out t.csv").stderr
    assert warning in said
    assert ("warning" in said) == bool(warning)


def test_a_bags_detections_label_the_tracks_and_a_label_stays_text():
    bags.write(
        "run", CAMERA + bags.beside(FRAMES, "/yolo", lambda f: true_boxes(f, '=SUM(1),"x"\n'))
    )
    assert "Taking detections from /yolo" in run("track run --out t.csv").stderr
    assert {row["label"] for row in table("t.csv")} == {'\'=SUM(1),"x"\n'}
    assert scores("run --truth gt.txt --result t.csv")[0]["mota"] > 90


def test_follow_reads_a_bag_and_writes_one_file(folder):
    bags.write_ros1("run.bag", bags.camera(FRAMES, "cam/compressed", "jpg"))
    box = ",".join(map(str, WALKER.actors[0].box(1)))
    run(f"follow run.bag --start 0.99 --box {box} --out-bag out.mcap --no-debug-images")
    topics = topics_in(folder / "out.mcap")
    assert set(topics) == {"/tracks", "/markers"}
    assert topics["/tracks"][-1].tracks[0].box.x == pytest.approx(TRUTH[-1, 2], abs=3)


def test_a_bag_can_be_written_in_sqlite3_and_again(folder):
    bags.write("run", CAMERA)
    for _ in range(2):
        run("track run --out-bag out --bag-storage sqlite3 --no-debug-images")
    assert sorted(each.suffix for each in (folder / "out").iterdir()) == [".db3", ".yaml"]
    assert "compression_format: ''" in (folder / "out/metadata.yaml").read_text()
    assert len(topics_in(folder / "out")["/tracks"]) == 45
    assert "name a folder" in run("track run --out-bag o.mcap --bag-storage sqlite3", code=1).stderr


def test_recorded_tracks_score_alike_by_every_route():
    bags.write("run", CAMERA + bags.beside(FRAMES, "/labels", true_boxes))
    run("track run --detections-topic none --out-bag out --out t.jsonl --out t.txt")
    (wanted,) = scores("--truth gt.txt --result t.txt")
    assert wanted["mota"] > 80
    for arguments in (
        "run --truth gt.txt --result out",
        "run --truth gt.txt --result t.jsonl",
        "run --truth-topic /labels --result out --report r.html",
        "run --truth-topic /labels --method auto",
        "out --truth run --truth-topic /labels",
        "out --truth gt.txt --fps 15",
    ):
        (found,) = scores(arguments)
        assert (found["mota"], found["idf1"]) == (wanted["mota"], wanted["idf1"]), arguments
    assert "--fps" in run("eval out --truth gt.txt", code=1).stderr


def recorded_tracks(frame):
    rows = TRUTH[TRUTH[:, 0] == frame.number]
    boxes = (make("tracker_node/Box", x=x, y=y, width=w, height=h) for _, _, x, y, w, h in rows)
    tracks = [make("tracker_node/Track", id=4, box=box) for box in boxes]
    return make("tracker_node/TrackArray", header=bags.header(frame), tracks=tracks)


def test_matching_is_by_stamp_and_not_by_count():
    answered = [each for each in FRAMES[2:] if each.number % 5]
    sparse = bags.beside(FRAMES[::3], "/labels", true_boxes)
    bags.write("run", CAMERA + sparse + bags.beside(answered, "/tracks", recorded_tracks))
    (found,) = scores("run --truth gt.txt")
    assert (found["tracker"], found["phantoms"], found["error_mean"]) == ("recorded", 0, 0)
    assert found["missed"] == np.count_nonzero(TRUTH[:, 0] % 5 == 0)
    (found,) = scores("run --truth-topic /labels")
    assert (found["frames"], found["phantoms"], found["missed"]) == (15, 0, 3)
    (found,) = scores("run --truth gt.txt --start 1 --end 2")
    assert (found["frames"], found["phantoms"], found["missed"]) == (15, 0, 3)


def test_stamps_that_slip_back_are_matched_too():
    slipped = [replace(f, stamp=f.stamp - 0.07 * (f.number % 10 == 0)) for f in FRAMES]
    entries = [
        (topic, bags.EPOCH + round(frame.stamp * 1e9), message_of(stamped))
        for frame, stamped in zip(FRAMES, slipped, strict=True)
        for topic, message_of in [("/cam", bags.image), ("/tracks", recorded_tracks)]
    ]
    bags.write("run", entries)
    assert scores("run --truth gt.txt")[0]["mota"] == 100


def test_truth_may_be_a_table_of_stamps(folder):
    rows = (f"{1700000000 + (n - 1) / 15:.3f};7;{x};{y};{w};{h}\r\n" for n, _, x, y, w, h in TRUTH)
    (folder / "gt.csv").write_text(
        "My labels\nStamp;ID;x;y;width;height\n" + "".join(rows), "utf-16"
    )
    bags.write("run", CAMERA + bags.beside(FRAMES, "/tracks", recorded_tracks))
    assert scores("run --truth gt.csv")[0]["mota"] == 100


@pytest.mark.parametrize("row", ["nan,7,1,1,9,9", "1.5,7,n/a,1,9,9", "1.5,7,1,1,inf,9"])
def test_a_bad_cell_in_such_a_table_is_named_with_its_line(folder, row):
    (folder / "gt.csv").write_text(f"stamp,id,x,y,width,height\n1,7,1,1,9,9\n{row}\n")
    said = run("eval --truth gt.csv --result gt.txt", code=1).stderr
    assert re.search("gt.csv, line 3: '(nan|n/a|inf)' is not a number", said)


def test_a_truncated_bag_gives_its_rows_and_spares_an_earlier_result(folder):
    file = bags.write("run", CAMERA) / "run.mcap"
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3])
    assert "warning: run is damaged" in run("track run --out t.txt --out-bag out", code=3).stderr
    assert read_rows(folder / "t.txt")[-1, 0] == len(topics_in(folder / "out")["/tracks"]) == 30
    (folder / "t.txt").write_text("earlier")
    assert "t.partial.txt" in run("track run --out t.txt --overwrite", code=3).stderr
    assert (folder / "t.txt").read_text() == "earlier"
    assert read_rows(folder / "t.partial.txt")[-1, 0] == 30
    assert "auto" in run("eval run --truth gt.txt", code=3).stdout


def test_only_a_bag_that_we_wrote_is_ever_replaced(folder):
    for name in "run", "flight":
        bags.write(name, CAMERA[:5])
    for target in "run", "run/run.mcap", "flight", "flight/flight.mcap", "gt.txt", ".":
        assert "cannot write" in run(f"track run --out-bag {target}", code=1).stderr
    run("track run --out-bag out")
    run("track run --out-bag out --no-debug-images")
    assert len(topics_in(folder / "out")) == 2
    assert sorted(each.name for each in folder.iterdir()) == ["flight", "gt.txt", "out", "run"]
