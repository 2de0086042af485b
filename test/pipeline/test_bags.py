import shutil

import bags
import numpy as np
import pytest
from clips import WALKER, frames

from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import Cut, DamagedInputError, InputError
from tracker_node.pipeline.bag_topics import TopicChoice

FRAMES = frames()
CAMERA = bags.camera(FRAMES)


def lone(folder):
    return next(each for each in folder.iterdir() if each.suffix != ".yaml")


def split(path, storage):
    path.mkdir()
    for index in range(12):
        part = bags.write(path.with_name(f"run_{index}"), CAMERA[4 * index :][:4], storage)
        shutil.move(lone(part), path)
    return path


KINDS = {
    "mcap": lambda path: bags.write(path, CAMERA),
    "sqlite3": lambda path: bags.write(path, CAMERA, "SQLITE3"),
    "bare mcap": lambda path: lone(bags.write(path, CAMERA)),
    "bare db3": lambda path: lone(bags.write(path, CAMERA, "SQLITE3")),
    "zstd chunks": lambda path: bags.write(path, CAMERA, "MCAP", "STORAGE"),
    "zstd messages": lambda path: lone(bags.write(path, CAMERA, "SQLITE3", "MESSAGE")),
    "zstd mcap file": lambda path: bags.write(path, CAMERA, "MCAP", "FILE"),
    "zstd db3 file": lambda path: bags.write(path, CAMERA, "SQLITE3", "FILE"),
    "split mcap": lambda path: split(path, "MCAP"),
    "split sqlite3": lambda path: split(path, "SQLITE3"),
    "no definitions": lambda path: bags.write_as_humble(path, CAMERA),
    "png images": lambda path: bags.write(path, bags.camera(FRAMES, "/cam/compressed", "png")),
    "ros1": lambda path: bags.write_ros1(path.with_suffix(".bag"), CAMERA),
    "ros1 bz2": lambda path: bags.write_ros1(path.with_suffix(".bag"), CAMERA, "BZ2"),
    "ros1 lz4": lambda path: bags.write_ros1(path.with_suffix(".bag"), CAMERA, "LZ4"),
}


def read_until_damage(path):
    found = []
    with pytest.raises(DamagedInputError, match="is damaged"):
        found.extend(open_source(str(path)).frames())
    return found


def assert_are_the_first_frames(found):
    for got, wanted in zip(found, FRAMES, strict=False):
        assert (got.number, got.stamp) == (wanted.number, pytest.approx(wanted.stamp))
        assert got.recorded.stamp == bags.EPOCH + round(wanted.stamp * 1e9)
        np.testing.assert_array_equal(got.image, wanted.image)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_bag_gives_its_frames(tmp_path, kind):
    made = KINDS[kind](tmp_path / "run")
    moved = tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} été #1?")) / made.relative_to(
        tmp_path
    )
    clip = open_source(str(moved))
    found = list(clip.frames())
    assert (clip.length, len(found), clip.rate) == (45, 45, 15)
    assert_are_the_first_frames(found)


@pytest.mark.parametrize("kind", [name for name in KINDS if "split" not in name])
def test_a_truncated_bag_gives_what_is_readable_and_then_says_so(tmp_path, kind):
    path = KINDS[kind](tmp_path / "run")
    file = lone(path) if path.is_dir() else path
    file.write_bytes(file.read_bytes()[: int(0.7 * file.stat().st_size)])
    found = read_until_damage(path)
    # bz2 gives nothing of a block of 900 kB that is not whole.
    assert len(found) >= (18 if "bz2" in kind else 27)
    assert_are_the_first_frames(found)


def test_a_missing_part_is_named_and_the_rest_is_read(tmp_path):
    path = split(tmp_path / "run", "MCAP")
    names = [each.name for each in path.iterdir()]
    (path / "metadata.yaml").write_text(
        f"rosbag2_bagfile_information: {{relative_file_paths: {names}}}"
    )
    (path / "run_11.mcap").unlink()
    assert len(read_until_damage(path)) == 44


@pytest.mark.parametrize("kind", ["bare mcap", "bare db3", "zstd messages", "ros1", "ros1 lz4"])
def test_a_bag_that_is_garbled_anywhere_raises_only_input_errors(tmp_path, kind):
    path, random, read = KINDS[kind](tmp_path / "run"), np.random.default_rng(0), 0
    whole = np.fromfile(path, np.uint8)
    for _ in range(40):
        data = whole[: None if random.random() < 0.6 else int(2 ** random.uniform(0, 21))].copy()
        # The structure is near the ends.
        places = (2 ** random.uniform(0, 16, 6)).astype(int) * random.choice([-1, 1], 6)
        data[places % len(data)] = random.integers(256, size=6)
        data.tofile(path)
        try:
            for frame in open_source(str(path)).frames():
                read += frame.image.ndim == 3
        except InputError as error:
            assert path.name in str(error)  # noqa: PT017
    assert read > 200


def test_reading_streams(tmp_path):
    import tracemalloc

    long = [(topic, time + lap * 3 * 10**9, m) for lap in range(12) for topic, time, m in CAMERA]
    clip = open_source(str(bags.write(tmp_path / "run", long)))
    tracemalloc.start()
    count, (_, peak) = sum(1 for _ in clip.frames()), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == 540
    assert peak < 540 * FRAMES[0].image.nbytes / 4


def test_several_cameras_are_listed_and_one_can_be_chosen(tmp_path):
    others = bags.camera(FRAMES[:3], "/rear/compressed", "jpg") + bags.camera(
        FRAMES[:2], "/debug/overlay"
    )
    path = str(bags.write(tmp_path / "run", CAMERA + others))
    with pytest.raises(InputError, match=r"(?s)--topic.*/cam/image_raw.*45 mes.*/rear/compressed"):
        open_source(path)
    with pytest.raises(
        InputError, match=r"(?s)no Image, .* or CompressedVideo topic /front.*/rear"
    ):
        open_source(path, topics=TopicChoice("/front"))
    assert open_source(path, topics=TopicChoice("rear")).length == 3


def test_a_bag_without_images_lists_what_it_has(tmp_path):
    path = bags.write(tmp_path / "run", bags.beside(FRAMES, "/info", bags.lens))
    with pytest.raises(InputError, match=r"(?s)no Image.*/info .sensor_msgs/msg/CameraInfo"):
        open_source(str(path))


def test_a_cut_keeps_the_numbers_and_what_was_said_before_it(tmp_path):
    path = bags.write(
        tmp_path / "run", CAMERA + bags.beside(FRAMES[:1], "/cam/camera_info", bags.lens)
    )
    found = list(open_source(str(path), cut=Cut(1, 2)).frames())
    assert [each.number for each in found] == list(range(16, 31))
    assert [role for role, _ in found[0].recorded.companions] == ["camera_info"]


def test_late_detections_go_to_the_frame_that_follows_them(tmp_path):
    def answer(frame):
        earlier = FRAMES[frame.number - 3]
        return bags.boxes(earlier, [(1, *WALKER.actors[0].box(earlier.stamp))])

    path = str(bags.write(tmp_path / "run", CAMERA + bags.beside(FRAMES[20:21], "/yolo", answer)))
    (frame,) = [each for each in open_source(path).frames() if each.detections]
    assert (frame.number, frame.detections["labels"]) == (21, ["robot"])
    assert frame.detections["detections_stamp"] == pytest.approx(FRAMES[18].stamp)
    assert not open_source(path, topics=TopicChoice(detections="none")).companions


@pytest.mark.parametrize("name", ["spot_raw.bag", "spot_compressed.bag"])
@pytest.mark.parametrize(
    ("topic", "shape", "dtype"),
    [
        ("/spot/depth/frontleft/image", (240, 424), np.uint16),
        ("/spot/camera/hand_mono/image", (171, 224), np.uint8),
        ("/spot/camera/frontleft/image", (480, 640), np.uint8),
        ("/spot/camera/hand_color/image", (480, 640, 3), np.uint8),
    ],
)
def test_a_real_robots_bags_are_read(data, name, topic, shape, dtype):
    (frame,) = open_source(str(data / "bags" / name), topics=TopicChoice(topic)).frames()
    assert (frame.image.shape, frame.image.dtype) == (shape, dtype)
    assert frame.image.std() > 3
