"""H.264 and H.265 in bags."""

import bags
import numpy as np
import pytest
from clips import frames
from videos import PACKET_TYPES, packet_message, packets

from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import Cut, DamagedInputError, InputError

FRAMES = frames()
H264, H265 = packets(FRAMES), packets(FRAMES, "libx265")


def entries(coded, kind=PACKET_TYPES[0], codec="h264"):
    """Recorded at the camera's rate, in the order given."""
    return [
        (
            "/video",
            bags.EPOCH + round(index / 15 * 1e9),
            packet_message(bags.make, kind, bags.header(f), np.frombuffer(data, np.uint8), codec),
        )
        for index, (f, data) in enumerate(coded)
    ]


def shown(path, **options):
    """The numbers of the source's frames that come out whole, under their own stamps."""
    numbers = []
    for frame in open_source(str(path), **options).frames():
        source = FRAMES[round((frame.recorded.stamp - bags.EPOCH) * 15e-9)]
        assert frame.recorded.frame_id == "lens"
        if np.abs(frame.image - source.image.astype(int)).mean(axis=2).max() < 70:
            numbers.append(source.number)
    return numbers


@pytest.mark.parametrize("kind", PACKET_TYPES)
@pytest.mark.parametrize(("coded", "codec"), [(H264, "h264"), (H265, "h265")], ids=["264", "265"])
def test_every_type_of_message_is_read_even_without_its_definition(tmp_path, kind, coded, codec):
    path = bags.write_as_humble(tmp_path / "run", entries(coded, kind, codec))
    assert shown(path) == list(range(1, 46))


@pytest.mark.parametrize(
    ("coded", "name"),
    [(H264, "libx264"), (H264, "h264;yuv420p;bgr8;bgr8"), (H265, "hevc_nvenc")],
    ids=["encoder", "tokens", "hardware"],
)
def test_the_codec_may_be_named_by_its_encoder(tmp_path, coded, name):
    assert len(shown(bags.write(tmp_path / "run", entries(coded, PACKET_TYPES[1], name)))) == 45


def test_b_frames_come_out_in_the_order_of_showing(tmp_path):
    coded = packets(FRAMES, bf="3", b_strategy="0")
    assert [frame.number for frame, _ in coded] != list(range(1, 46))
    path = bags.write(tmp_path / "run", entries(coded))
    assert shown(path) == [f.number for f in open_source(str(path)).frames()] == list(range(1, 46))


@pytest.mark.parametrize(("coded", "codec"), [(H264, "h264"), (H265, "h265")], ids=["264", "265"])
def test_it_starts_at_a_key_frame_and_survives_lost_packets(tmp_path, coded, codec):
    damaged = [*coded[5:20], (coded[21][0], coded[21][1][:9]), (coded[22][0], b""), *coded[23:]]
    numbers = shown(bags.write(tmp_path / "run", entries(damaged, codec=codec)))
    assert numbers[:5] == list(range(16, 21))
    assert numbers[-15:] == list(range(31, 46))


def test_a_cut_need_not_start_at_a_key_frame(tmp_path):
    path = bags.write(tmp_path / "run", entries(H264))
    assert shown(path, cut=Cut(0.5, 0.9)) == list(range(9, 15))


@pytest.mark.parametrize(
    ("coded", "codec", "said"),
    [(H264, "theora", "Cannot decode 'theora'"), (H264[1:15] * 8, "h264", "must send key frames")],
    ids=["codec", "key frames"],
)
def test_video_that_gives_no_picture_says_why(tmp_path, caplog, coded, codec, said):
    with pytest.raises(InputError, match="no readable frame"):
        shown(bags.write(tmp_path / "run", entries(coded, codec=codec)))
    assert said in caplog.text


@pytest.mark.parametrize("options", [{}, {"preset": "fast"}], ids=["in order", "B frames"])
def test_h265_says_when_it_skips_frames_and_only_then(tmp_path, caplog, options):
    coded = packets(FRAMES, "libx265", **options)
    shown(bags.write(tmp_path / "late start", entries(coded[5:], codec="h265")))
    assert not caplog.text
    lossy = [each for index, each in enumerate(coded) if index % 15 != 1]
    assert len(shown(bags.write(tmp_path / "lossy", entries(lossy, codec="h265")))) < 30
    assert "H.265 skips the frames" in caplog.text
    (tmp_path / "lossy.hevc").write_bytes(b"".join(data for _, data in lossy))
    with pytest.raises(DamagedInputError, match=r"H\.265 skips the frames"):
        list(open_source(str(tmp_path / "lossy.hevc")).frames())


def test_a_colour_space_that_ffmpeg_refuses_is_still_shown(tmp_path):
    coded = packets(FRAMES, tune="zerolatency", colorspace="ycgco", color_trc="log100")
    assert shown(bags.write(tmp_path / "run", entries(coded))) == list(range(1, 46))
