import numpy as np
import pytest
from clips import frames, write_folder

from tracker_node.media.clip import InputError
from tracker_node.media.inputs import open_clip

FRAMES = frames()[:12]


def test_a_folder_is_read_in_number_order_without_its_stray_files(tmp_path):
    folder = write_folder(tmp_path / "mes vidéos", FRAMES)
    (folder / "notes.txt").write_text("x")
    (folder / "._1.png").write_text("x")
    (folder / "3.png").rename(folder / "3.PNG")
    read = list(open_clip(folder).frames())
    np.testing.assert_array_equal([each.image for each in read], [each.image for each in FRAMES])


def test_a_sequence_takes_its_rate_from_seqinfo_unless_told_otherwise(tmp_path):
    write_folder(tmp_path / "img1", FRAMES)
    (tmp_path / "seqinfo.ini").write_text("[Sequence]\nframeRate=4\n")
    assert list(open_clip(tmp_path).frames())[2].stamp == 0.5
    assert list(open_clip(tmp_path, rate=2).frames())[2].stamp == 1


def test_a_guessed_rate_and_a_doubtful_order_are_said(tmp_path, caplog):
    folder = write_folder(tmp_path / "walk", FRAMES)
    assert open_clip(folder, rate=5).rate == 5
    assert not caplog.text
    (folder / "3.png").rename(folder / "3_mask.png")
    assert open_clip(folder).rate == 30
    assert "states no frame rate: taking 30 fps" in caplog.text
    assert "2 kinds of name, such as 1.png and 3_mask.png" in caplog.text


@pytest.mark.parametrize(
    "names",
    [
        ("1403636579500000000", "1403636579550000000", "1403636579750000000"),
        ("1305031102.5", "1305031102.55", "1305031102.75"),
        ("cam0_1700000000950", "cam0_1700000001000", "cam0_1700000001200"),
        ("1700000000.2", "1700000000.25", "1700000000.45"),
    ],
)
def test_names_that_are_stamps_give_the_order_and_the_time(tmp_path, names, caplog):
    folder = write_folder(tmp_path / "walk", FRAMES[:3])
    for number, name in enumerate(names, 1):
        (folder / f"{number}.png").rename(folder / f"{name}.png")
    read = list(open_clip(folder).frames())
    assert [each.stamp for each in read] == [0, 0.05, 0.25]
    np.testing.assert_array_equal(read[2].image, FRAMES[2].image)
    assert "taking the names as stamps" in caplog.text


def test_unusable_inputs_are_named_with_their_cause(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_clip(tmp_path / "gone.mp4")
    with pytest.raises(InputError, match="holds no images"):
        open_clip(tmp_path)
    (tmp_path / "text.mp4").write_text("not a video")
    with pytest.raises(InputError, match="not a readable video"):
        open_clip(tmp_path / "text.mp4")
    (tmp_path / "seqinfo.ini").write_text("[Sequence]\nframeRate=0\n")
    with pytest.raises(InputError, match="frameRate"):
        open_clip(tmp_path)
