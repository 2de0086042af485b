"""H.264 over DDS."""

import pytest
from clips import WALKER, frames
from ros_rig import message_of
from videos import PACKET_TYPES, packet_message, packets

from tracker_node.ros.messages import make, message_type

FRAMES = frames()
PACKETS = {frame.number: data for frame, data in packets(FRAMES, tune="zerolatency", g="999")}


@pytest.mark.variants
@pytest.mark.parametrize(
    ("kind", "topic"),
    list(zip(PACKET_TYPES, ["image", "image/ffmpeg", "image/compressed"], strict=True)),
)
def test_the_node_decodes_the_packets_of_the_frames_that_it_skips(rig, kind, topic):
    tracker = rig.start("tracker")
    rig.encode = lambda f: packet_message(make, kind, message_of(f).header, PACKETS[f.number])
    rig.connect(FRAMES[0], kind=message_type(kind), topic=topic)
    for first in range(1, 45, 4):
        with rig.paused(tracker):
            for frame in FRAMES[first : first + 4]:
                rig.camera.publish(rig.encode(frame))
        header = message_of(frame).header
        rig.wait(lambda: rig.tracks[-1].header == header, 20)  # noqa: B023
    assert len({each.header.stamp.nanosec + each.header.stamp.sec for each in rig.tracks}) < 40
    (track,) = rig.tracks[-1].tracks
    box = track.box.x, track.box.y, track.box.width, track.box.height
    assert box == pytest.approx(WALKER.actors[0].box(FRAMES[-1].stamp), abs=6)
