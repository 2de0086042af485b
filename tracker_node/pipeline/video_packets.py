"""Video in messages: CompressedVideo, FFMPEGPacket, or a CompressedImage that names a codec."""

import re
from typing import Any, NamedTuple

from tracker_node.media.decoders import DECODER_OPTIONS, SKIPPING, SkippedFrames
from tracker_node.pipeline.intake import Warn
from tracker_node.pipeline.messages import Messages

# FFmpeg's decoders, by the names of formats and of encoders, such as libx264 or hevc_nvenc.
_DECODERS = {
    "h264": r"[hx]\.?264|avc",
    "hevc": r"[hx]\.?265|hevc",
    "vp8": "vp8|^libvpx$",
    "vp9": "vp9",
    "libdav1d": "av1|rav1e",
}
_MOST_PENDING = 32  # more than any decoder holds back
_LONG_WAIT = 100  # packets


class Picture(NamedTuple):
    """What `Intake` takes in place of an image message."""

    header: Any
    frame: Any
    codec: str
    number: int  # among the topic's messages, in the order of showing


def is_video(message: Any) -> bool:
    """Only an Image has a step, and a CompressedImage has a header but no pts."""
    if hasattr(message, "step"):
        return False
    return hasattr(message, "pts") or hasattr(message, "timestamp") or bool(_decoder_of(message))


class VideoDecoder:
    """Must be given every packet. It starts at a key frame, and conceals or skips what is lost."""

    def __init__(self, make: Messages, warn: Warn) -> None:
        self._make, self._warn = make, warn
        self._codec: Any = None
        self._name, self._headers = "", dict[int, Any]()
        self._shown = self._waited = 0

    def decode(self, message: Any, number: int) -> list[Picture]:
        """The pictures that this packet completes. `number` rises from 1."""
        import av  # 17 MB, which a node with a raw camera is spared

        if not (name := _decoder_of(message)):
            known = "H.264, H.265, VP8, VP9 and AV1"
            self._warn("codec", f"Cannot decode '{_stated(message)}' video, only {known}")
            return []
        if name != self._name:
            self._name, self._codec = name, av.CodecContext.create(name, "r")
            self._codec.options = dict(DECODER_OPTIONS)
            self._skipped = SkippedFrames(self._codec)
        self._headers = {n: h for n, h in self._headers.items() if n > number - _MOST_PENDING}
        self._headers[number] = getattr(message, "header", None) or self._make(
            "std_msgs/Header", stamp=message.timestamp, frame_id=message.frame_id
        )
        packet = av.Packet(bytes(message.data))
        packet.pts = number
        pictures = self._pictures(packet) if packet.size else []  # an empty one would end it
        self._waited = 0 if pictures else self._waited + 1
        if self._waited == _LONG_WAIT:
            self._warn(
                "key frame",
                f"No picture in {_LONG_WAIT} {name} packets. The camera must send key frames, each "
                "with its parameter sets, and for H.264 and H.265 in Annex B form",
            )
        return pictures

    def flush(self) -> list[Picture]:
        """Those that are still held back, at the end of the stream."""
        return self._pictures(None) if self._codec else []

    def _pictures(self, packet: Any) -> list[Picture]:
        import av

        try:
            frames = self._codec.decode(packet)
        except av.FFmpegError as error:
            if self._shown:
                self._warn("packet", f"Dropped a video packet: {error.strerror}")
            return []
        pictures = []
        for frame in frames:
            if frame.pts in self._headers and not frame.is_corrupt:
                reordered = self._shown and self._codec.has_b_frames
                self._shown = self._shown + 1 if reordered else frame.pts
                pictures.append(Picture(self._headers[frame.pts], frame, self._name, self._shown))
        if self._skipped.count(packet, len(pictures)):
            self._warn("skipped", f"Video {SKIPPING}. Send key frames more often, or use H.264")
        return pictures


def _stated(message: Any) -> str:
    return str(message.encoding if hasattr(message, "pts") else message.format)


def _decoder_of(message: Any) -> str:
    stated = _stated(message).lower()
    return next((name for name, words in _DECODERS.items() if re.search(words, stated)), "")
