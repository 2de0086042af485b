"""What every video decoder is given, and watched for."""

from typing import Any

from tracker_node.tracking.runtime.frames import MOST_PIXELS

# FFmpeg then refuses a larger frame before it takes the memory.
DECODER_OPTIONS = {"max_pixels": str(MOST_PIXELS)}
SKIPPING = "packets were lost, so H.265 skips the frames up to the next key frame"


class SkippedFrames:
    """After a lost packet, H.265 gives no picture until the next key frame, and no error either."""

    def __init__(self, codec: Any) -> None:
        self._codec, self._owed, self._counted = codec, 0, 0
        self._start: float | None = None

    def count(self, packet: Any, pictures: int) -> int:
        """How many more are now known to be skipped. An empty packet ends the stream."""
        if self._codec.name != "hevc":
            return 0
        is_frame = bool(packet and packet.size and not packet.is_discard)
        if self._start is None and is_frame and (pictures or packet.is_keyframe):
            self._start = packet.pts or 0
        if self._start is None:
            return 0
        # Frames from before the first key frame may follow it, and can never be shown.
        self._owed += (is_frame and (packet.pts or 0) >= self._start) - pictures
        held_back = self._codec.reorder_depth if packet and packet.size else 0
        new = max(self._owed - held_back - self._counted, 0)
        self._counted += new
        return new
