"""What the node does with a frame's tracks, done offline."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.pipeline import messages
from tracker_node.pipeline.markers import MarkerBoard
from tracker_node.pipeline.placing import Placing
from tracker_node.pipeline.world_messages import world_topics
from tracker_node.tracking import Track
from tracker_node.world.survey import Survey

_FLUSH_PERIOD = 1.0  # seconds


def with_geometry(placing: Placing, frame: Frame) -> Frame:
    """Looks at a frame, with the camera info, poses and depth that come with it in a bag."""
    origin = frame.origin
    for role, message in origin.companions:
        placing.take(role, message)
    placing.look(origin.stamp, origin.frame_id, frame.image.shape, frame.stamp)
    return replace(frame, geometry=placing.geometry())


class TopicRecorder:
    """Writes a bag of the node's output topics."""

    def __init__(self, path: Path, name: str, storage: str, target_frame: str) -> None:
        # rosbags takes a moment to import, which runs without a bag are spared.
        from tracker_node.media.bags.writer import BagMessages, BagWriter

        self._bag, self._make = BagWriter(path, name, storage), BagMessages()
        self._topics, self._board = world_topics(target_frame), MarkerBoard(self._make)
        self._flushed = -math.inf

    def write(
        self,
        frame: Frame,
        tracks: Sequence[Track],
        survey: Survey,
        pictures: Mapping[str, Callable[[], Array]],
    ) -> None:
        make, origin = self._make, frame.origin
        header = messages.header(make, origin.stamp, origin.frame_id)
        self._board.update(header, survey)
        topics = {
            "tracks": messages.track_array(make, header, tracks, survey),
            "markers": self._board.message(tracks),
            **{topic: messages.image(make, header, draw()) for topic, draw in pictures.items()},
        }
        topics |= {name: build(make, header, survey) for name, (_, build) in self._topics.items()}
        for topic, message in topics.items():
            if message:
                self._bag.write(f"/{topic.lstrip('/')}", message, origin.arrival)
        if time.monotonic() - self._flushed > _FLUSH_PERIOD:
            self._bag.flush()
            self._flushed = time.monotonic()

    def close(self) -> None:
        self._bag.close()
