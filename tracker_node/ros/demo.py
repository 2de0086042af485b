"""The demo: the player and the tracker in processes of their own, and a listener in this one."""

import os
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from rclpy.node import Node
from sensor_msgs.msg import Image

from tracker_node.evaluation.sources import open_source
from tracker_node.media.clip import InputError
from tracker_node.media.encodings import decode_image
from tracker_node.media.outputs import locked, replacing
from tracker_node.media.video_writer import VideoWriter
from tracker_node.msg import TrackArray
from tracker_node.pipeline.pictures import OVERLAY_TOPIC
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.ros.loopback import child_node, loopback_environment
from tracker_node.ros.running import Spinner, run_node

_DRAIN = 2.0  # seconds to wait for the last pictures


class Listener(Node):
    """Prints a `tracks` message for each second of the input, and records the overlay."""

    def __init__(self, source: str, video: Path) -> None:
        super().__init__("demo")
        self._source, self._video = source, video
        self._messages = self._pictures = 0
        self._ids: set[int] = set()
        self._printed = 0

    def listen(self, spinner: Spinner) -> None:
        clip = open_source(self._source)
        with (
            locked([self._video]),
            replacing(self._video) as partial,
            closing(VideoWriter(partial, clip.rate, clip.aspect)) as writer,
        ):
            self._writer = writer
            self.create_subscription(TrackArray, "tracks", self._print, 100)
            self.create_subscription(Image, OVERLAY_TOPIC, self._record, 100)
            self._play(spinner)
        print(f"{self._messages} messages arrived on /tracks, with {len(self._ids)} tracks in all")
        print(f"Wrote {self._video}, {self._pictures} frames of /{OVERLAY_TOPIC}")

    def _play(self, spinner: Spinner) -> None:
        with child_node("tracker", silence_time=60.0) as tracker:
            spinner.spin_until(
                lambda: tracker.poll() is not None or self.count_publishers(OVERLAY_TOPIC) > 0
            )
            with child_node("player", input=self._source) as player:
                spinner.spin_until(lambda: tracker.poll() is not None or player.poll() is not None)
                deadline = time.monotonic() + _DRAIN
                spinner.spin_until(lambda: time.monotonic() > deadline)
                if spinner.stopped:
                    raise InputError("interrupted")
                if tracker.poll() is not None or player.poll() or not self._pictures:
                    raise InputError("the demo failed; the nodes' messages above say why")

    def _print(self, message: TrackArray) -> None:
        self._messages += 1
        self._ids.update(each.id for each in message.tracks)
        if nanoseconds(message.header) - self._printed >= 10**9:
            self._printed = nanoseconds(message.header)
            boxes = (
                f"#{each.id} at ({each.box.x:.0f}, {each.box.y:.0f})" for each in message.tracks
            )
            print(f"/tracks {self._messages:5}: {', '.join(boxes) or 'empty'}", flush=True)

    def _record(self, message: Image) -> None:
        self._pictures += 1
        self._writer.write(decode_image(message), nanoseconds(message.header) / 1e9)


def main(source: str, video: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(loopback_environment(Path(folder)))
        run_node("demo", lambda: Listener(source, video), Listener.listen)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
