"""Writing a video that looks and lasts like its source."""

from fractions import Fraction
from pathlib import Path

import av

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError

# An MP4 in fragments can be played however its writing ends.
_FRAGMENTS = {"movflags": "empty_moov+default_base_moof", "frag_duration": "1000000"}
# The colours are those that PyAV converts to. Without a tag, players guess others for HD.
_ENCODING = {"preset": "veryfast", "crf": "20", "colorspace": "smpte170m"}
_TICK = Fraction(1, 90_000)


class VideoWriter:
    """H.264, at the size of the first frame. `aspect` is a pixel's width over its height."""

    def __init__(self, path: Path, rate: float, aspect: Fraction = Fraction(1)) -> None:
        suffix, usual = path.suffix.lower(), Fraction(rate).limit_denominator(1001)
        options = _FRAGMENTS if suffix in (".mp4", ".mov") else {}
        # AVI stores the times of decoding, which must then be those of showing.
        encoding = _ENCODING | ({"bf": "0"} if suffix == ".avi" else {})
        try:
            self._container = av.open(str(path.resolve()), "w", container_options=options)
            self._stream = self._container.add_stream("libx264", usual, options=encoding)
        except ValueError:
            raise InputError(
                f"cannot write H.264 video to a '{path.suffix}' file; use .mp4 or .mkv"
            ) from None
        self._tick = 1 / usual if suffix == ".avi" else _TICK  # AVI stores a chunk for every tick
        self._stream.codec_context.time_base = self._tick
        self._stream.codec_context.sample_aspect_ratio = aspect
        self._period, self._failed = 1 / rate, False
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

    def close(self) -> None:
        if self._stamp is not None and not self._failed:
            self._encode(None)
        self._container.close()

    def _encode(self, frame: av.VideoFrame | None) -> None:
        self._failed = True
        for packet in self._stream.encode(frame):
            packet.duration = round(self._period / self._tick)
            self._container.mux(packet)
        self._failed = False
