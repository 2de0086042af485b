"""Writing a video that looks and lasts like its source."""

from contextlib import closing
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.output_files import MuxerFile
from tracker_node.media.own_outputs import VIDEO_MARK

# In pieces of a second, each written as it ends, a video can be played however its writing ends.
_FRAGMENTS = {"movflags": "empty_moov+default_base_moof", "frag_duration": "1000000"}
_PIECES = {".mp4": _FRAGMENTS, ".mov": _FRAGMENTS, ".m4v": _FRAGMENTS}
_PIECES[".mkv"] = {"cluster_time_limit": "1000"}
# The colours are those that PyAV converts to. Without a tag, players guess others for HD.
_ENCODING = {"preset": "veryfast", "crf": "20", "colorspace": "smpte170m"}
_TICK = Fraction(1, 90_000)


class VideoWriter:
    """H.264, at the size of the first frame. `aspect` is a pixel's width over its height.

    The encoder holds back no frames of a `live` video.
    """

    def __init__(
        self, path: Path, rate: float, aspect: Fraction = Fraction(1), live: bool = False
    ) -> None:
        suffix, usual = path.suffix.lower(), Fraction(rate).limit_denominator(1001)
        options = _PIECES.get(suffix, {}) | {"flush_packets": "1"}
        # AVI stores the times of decoding, which must then be those of showing.
        encoding = _ENCODING | ({"bf": "0"} if suffix == ".avi" else {})
        encoding |= {"tune": "zerolatency"} if live else {}
        self._file = MuxerFile(path)
        try:
            self._container: Any = av.open(self._file, "w", container_options=options)
            self._stream = self._container.add_stream("libx264", usual, options=encoding)
        except ValueError:
            self._file.close()
            raise InputError(
                f"cannot write H.264 video to a '{path.suffix}' file; use .mp4 or .mkv"
            ) from None
        self._container.metadata["service_name" if suffix == ".ts" else "comment"] = VIDEO_MARK
        self._tick = 1 / usual if suffix == ".avi" else _TICK  # AVI stores a chunk for every tick
        self._stream.codec_context.time_base = self._tick
        self._stream.codec_context.sample_aspect_ratio = aspect
        self._period = 1 / rate
        self._stamp: float | None = None
        self._elapsed, self._pts = 0.0, -1

    def write(self, image: Array, stamp: float) -> None:
        """Where stamps repeat or jump back, the video goes on at its usual rate."""
        if self._stamp is None:
            # 4:2:0 needs even sides.
            codec = self._stream.codec_context
            codec.height, codec.width = (side // 2 * 2 for side in image.shape[:2])
        else:
            self._elapsed += stamp - self._stamp if stamp > self._stamp else self._period
        even = image[: image.shape[0] // 2 * 2, : image.shape[1] // 2 * 2]
        frame = av.VideoFrame.from_ndarray(even.copy(), format="bgr24")
        self._stamp, self._pts = stamp, max(round(self._elapsed / self._tick), self._pts + 1)
        frame.pts, frame.time_base = self._pts, self._tick
        self._encode(frame)
        self._file.check()

    def close(self) -> None:
        with closing(self._file), self._container:
            if self._stamp is not None:
                self._encode(None)
        self._file.check()

    def _encode(self, frame: av.VideoFrame | None) -> None:
        for packet in self._stream.encode(frame):
            packet.duration = round(self._period / self._tick)
            self._container.mux(packet)
