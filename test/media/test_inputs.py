import numpy as np
import pytest
from clips import frames, write_folder

from tracker_node.media.clip import InputError
from tracker_node.media.inputs import open_clip
from tracker_node.media.video import VideoWriter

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


def test_a_written_video_reads_back_with_its_stamps(tmp_path):
    writer = VideoWriter(tmp_path / "odd.mp4", 12.5)
    for frame in FRAMES:
        writer.write(frame.image[:-1, :-1])
    writer.close()
    read = list(open_clip(tmp_path / "odd.mp4").frames())
    assert [each.stamp for each in read] == pytest.approx(np.arange(12) / 12.5)
    assert np.abs(read[-1].image - FRAMES[-1].image[:-2, :-2].astype(int)).mean() < 5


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
