import time

from sensor_msgs.msg import Image
from streams import WebCamera
from tracker_node.msg import TrackArray

from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.ros.loopback import stop


def test_the_player_publishes_a_stream_and_stops_while_it_is_away(rig):
    images, tracks = rig.listen(Image, "image"), rig.listen(TrackArray, "tracks")
    with WebCamera() as camera:
        player = rig.start("player", input=camera.address, timeout=0.0, frame_id="lens")
        rig.start("tracker")
        rig.wait(lambda: images and any(each.tracks for each in tracks))
    rig.wait(lambda: "connecting again" in rig.log)
    assert stop(player) == 0
    assert images[-1].header.frame_id == "lens"
    assert 0 < time.time_ns() - nanoseconds(images[-1].header) < 60e9
    assert "hunter2" not in rig.log
