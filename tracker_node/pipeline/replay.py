"""What the node does with a frame's tracks, done offline."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.pipeline import messages
from tracker_node.pipeline.markers import MarkerBoard
from tracker_node.pipeline.placing import Placing
from tracker_node.tracking import Track
from tracker_node.world.locator import Placement

_FLUSH_PERIOD = 1.0  # seconds


def place_replayed(placing: Placing, frame: Frame, tracks: Sequence[Track]) -> dict[int, Placement]:
    """By the camera info, poses and transforms that come with a bag's frames."""
    origin = frame.origin
    for role, message in origin.companions:
        placing.take(role, message)
    return placing.place(origin.stamp, origin.frame_id, tracks, frame.image.shape, frame.stamp)


class TopicRecorder:
    """Writes a bag of the node's output topics."""

    def __init__(self, path: Path, name: str, storage: str, placing: Placing) -> None:
        # rosbags takes a moment to import, which runs without a bag are spared.
        from tracker_node.media.bags.writer import BagMessages, BagWriter

        self._bag, self._make = BagWriter(path, name, storage), BagMessages()
        self._placing, self._board = placing, MarkerBoard(self._make)
        self._flushed = -math.inf

    def write(
        self,
        frame: Frame,
        tracks: Sequence[Track],
        placements: Mapping[int, Placement],
        pictures: Mapping[str, Callable[[], Array]],
    ) -> None:
        make, origin, world = self._make, frame.origin, self._placing.world_frame
        header = messages.header(make, origin.stamp, origin.frame_id)
        measured = placements if self._placing.camera else {}
        self._board.update(header, world, placements)
        topics = {
            "tracks": messages.track_array(make, header, tracks, measured, world),
            "markers": self._board.message(tracks),
            **{topic: messages.image(make, header, draw()) for topic, draw in pictures.items()},
        }
        for topic, message in topics.items():
            self._bag.write(f"/{topic}", message, origin.arrival)
        if time.monotonic() - self._flushed > _FLUSH_PERIOD:
            self._bag.flush()
            self._flushed = time.monotonic()

    def close(self) -> None:
        self._bag.close()
