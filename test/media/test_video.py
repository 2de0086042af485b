"""A video is what a player shows."""

import struct
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest
from clips import frames
from videos import packets, write_video

from tracker_node.media.clip import InputError
from tracker_node.media.inputs import open_clip
from tracker_node.media.video_writer import VideoWriter
from tracker_node.tracking import MultiTrackerSettings, SettingsError

IMAGES = [each.image for each in frames()[10:22]]


def tagged(path, a, b, c, d):
    """With the matrix of its track header, in 16.16 fixed point (ISO/IEC 14496-12)."""
    data = bytearray(path.read_bytes())
    struct.pack_into(">5i", data, data.rindex(b"tkhd") + 44, *(n << 16 for n in (a, b, 0, c, d)))
    path.write_bytes(data)
    return path


@pytest.mark.parametrize(
    ("matrix", "stored"),
    [
        ((0, 1, -1, 0), np.rot90),
        ((0, -1, 1, 0), lambda image: np.rot90(image, -1)),
        ((-1, 0, 0, -1), lambda image: np.rot90(image, 2)),
        ((-1, 0, 0, 1), np.fliplr),
        ((0, 1, 1, 0), lambda image: image.swapaxes(0, 1)),
    ],
)
def test_frames_are_turned_as_the_tag_says(tmp_path, matrix, stored):
    path = tagged(write_video(tmp_path / "phone.mp4", list(map(stored, IMAGES))), *matrix)
    read = [each.image for each in open_clip(path).frames()]
    assert np.abs(np.subtract(read, IMAGES, dtype=int)).mean() < 4


def test_pixels_that_are_not_square_stay_so_in_the_copy(tmp_path):
    source = write_video(tmp_path / "dv.mp4", IMAGES, aspect=Fraction(4, 3))
    clip, writer = open_clip(source), VideoWriter(tmp_path / "out.mp4", 15, Fraction(4, 3))
    writer.write(IMAGES[0], 0)
    writer.close()
    assert clip.aspect == open_clip(tmp_path / "out.mp4").aspect == Fraction(4, 3)
    assert open_clip(tagged(source, 0, 1, -1, 0)).aspect == Fraction(3, 4)


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "avi", "ts"])
def test_a_written_video_keeps_its_stamps_and_its_picture(tmp_path, suffix):
    stamps, path = np.array([0, 1, 2, 3, 6, 9, 12, 13, 14, 20, 21, 22]) / 12.5, f"odd.{suffix}"
    writer = VideoWriter(tmp_path / path, 12.5)
    for image, stamp in zip(IMAGES, 100 + stamps, strict=True):
        writer.write(image[:-1, :-1], stamp)
    writer.close()
    read = list(open_clip(tmp_path / path).frames())
    assert [each.stamp for each in read] == pytest.approx(stamps, abs=0.002)
    assert np.abs(read[-1].image - IMAGES[-1][:-2, :-2].astype(int)).mean() < 5


def test_a_written_video_goes_on_where_its_stamps_jump_back(tmp_path):
    writer = VideoWriter(tmp_path / "loop.mp4", 10)
    for stamp in 5, 5.2, 0, 0, 0.3:
        writer.write(IMAGES[0], stamp)
    writer.close()
    with av.open(str(tmp_path / "loop.mp4")) as video:
        times = [each.time for each in video.decode(video=0)]
    assert np.diff(times) == pytest.approx([0.2, 0.1, 0.1, 0.3])


@pytest.mark.parametrize(
    ("name", "codec", "rate"),
    [("a.h264", "libx264", 12), ("a.hevc", "libx265", 12), ("a.mjpeg", "mjpeg", 30)],
)
def test_a_bare_stream_has_its_encoders_rate_or_a_guess_that_is_said(
    tmp_path, caplog, name, codec, rate
):
    clip = open_clip(write_video(tmp_path / name, IMAGES, codec, rate=12))
    assert [each.stamp for each in clip.frames()] == pytest.approx(np.arange(12) / rate)
    assert ("states no frame rate" in caplog.text) == (codec == "mjpeg")


@pytest.mark.parametrize("tag", [{"colorspace": "ycgco"}, {"color_trc": "log100"}])
def test_a_colour_space_that_ffmpeg_refuses_is_still_read(tmp_path, tag):
    coded = packets(frames()[10:22], tune="zerolatency", **tag)
    (tmp_path / "a.h264").write_bytes(b"".join(data for _, data in coded))
    read = [each.image for each in open_clip(tmp_path / "a.h264").frames()]
    assert np.abs(np.subtract(read, IMAGES, dtype=int)).mean() < 4


def test_mjpeg_with_exif_is_read_and_mirrored_as_it_says(tmp_path):
    entries = struct.pack("<HHI4sHHIHH", 0x10F, 2, 4, b"cam\0", 0x112, 3, 1, 2, 0)
    exif = b"Exif\0\0II*\0" + struct.pack("<IH", 8, 2) + entries + bytes(4)
    head = b"\xff\xd8\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif
    jpegs = (cv2.imencode(".jpg", cv2.flip(each, 1))[1].tobytes() for each in IMAGES)
    (tmp_path / "a.mjpeg").write_bytes(b"".join(head + each[2:] for each in jpegs))
    read = [each.image for each in open_clip(tmp_path / "a.mjpeg").frames()]
    assert np.abs(np.subtract(read, IMAGES, dtype=int)).mean() < 4


@pytest.mark.parametrize("suffix", ["tif", "png", "jpg", "webp", "bmp", "pgm"])
def test_an_oversize_image_is_refused_before_it_is_decoded(tmp_path, monkeypatch, suffix):
    cv2.imwrite(path := str(tmp_path / f"1.{suffix}"), np.ones((40, 70), np.uint8))
    monkeypatch.setattr("tracker_node.tracking.runtime.frames.LARGEST_SIDE", 64)
    monkeypatch.setattr(cv2, "imdecode", None)
    with pytest.raises(InputError, match="no readable image"):
        list(open_clip(tmp_path).frames())
    with pytest.raises(SettingsError, match="the image is 70x40"):
        MultiTrackerSettings(roi_mask=path)


def test_a_tag_that_is_not_utf8_does_no_harm(tmp_path):
    path = write_video(tmp_path / "camera.mp4", IMAGES)
    assert b"VideoHandler" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"VideoHandler", b"Vid\xe9oHandler"))
    assert len(list(open_clip(path).frames())) == len(IMAGES)
