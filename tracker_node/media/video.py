"""Video files, through PyAV."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, DamagedInputError, Frame, InputError
from tracker_node.tracking.runtime.frames import size_fault

_FALLBACK_RATE = 30.0
_SLACK = 2.5  # frames by which a whole video may fall short of the length that it states
# An MP4 in fragments can be played however its writing ends.
_FRAGMENTS = {"movflags": "empty_moov+default_base_moof", "frag_duration": "1000000"}


def open_video(path: Path, name: str, rate: float | None) -> Clip:
    """Frames carry the file's own stamps, unless `rate` is given."""
    try:
        with av.open(str(path.resolve())) as container:
            # FFmpeg would render a text file as a video of its characters.
            if not container.streams.video or container.format.name == "tty":
                raise InputError(f"{path} holds no video")
            stream = container.streams.video[0]
            if stream.codec_context is None:
                raise InputError(f"{path} is not a readable video: its codec is not known")
            if fault := size_fault(stream.codec_context.width, stream.codec_context.height):
                raise InputError(f"{path}: {fault}")
            stated = float(stream.guessed_rate or stream.average_rate or _FALLBACK_RATE)
            length = stream.frames or None
    except av.FFmpegError as error:
        raise InputError(f"{path} is not a readable video: {error.strerror}") from None
    return Clip(name, rate or stated, length, lambda: _frames(path, rate, stated), (path,))


def _frames(path: Path, rate: float | None, stated: float) -> Iterator[Frame]:
    number, elapsed, first, faults = 0, -1 / stated, None, list[str]()
    with av.open(str(path.resolve())) as container:
        promised = _promised_seconds(container, stated)
        for number, frame in enumerate(_decoded(container, faults), 1):
            first = frame.time if first is None else first
            later = first is not None and frame.time is not None and frame.time - first > elapsed
            elapsed = frame.time - first if later else elapsed + 1 / stated
            stamp = (number - 1) / rate if rate else elapsed
            yield Frame(number, stamp, frame.to_ndarray(format="bgr24"))
    if not number:
        raise InputError(f"{path} holds no readable frames")
    if max(first or 0, 0) + elapsed + (1 + _SLACK) / stated < promised:
        faults.append(f"it ends after {elapsed + 1 / stated:.1f} of its {promised:.1f} s")
    if faults:
        raise DamagedInputError(f"{path} is damaged: {faults[-1]}. {number} frames were read")


def _decoded(container: Any, faults: list[str]) -> Iterator[Any]:
    """All frames that can be had. A packet that cannot be decoded is passed over."""
    stream = container.streams.video[0]
    try:
        for packet in container.demux(stream):
            if packet.is_corrupt:
                faults[:] = ["a frame is incomplete"]
                continue
            try:
                yield from packet.decode()
            except av.FFmpegError as error:
                faults[:] = [str(error.strerror)]
    except av.FFmpegError as error:
        faults[:] = [str(error.strerror)]
        yield from stream.decode(None)


def _promised_seconds(container: Any, rate: float) -> float:
    """What the file's header says of its length, or 0 if it says nothing."""
    stream, kind = container.streams.video[0], container.format.name
    if kind == "avi":  # FFmpeg cuts the duration down to the file's size, but not the count
        return float(stream.frames * stream.time_base)
    if "matroska" in kind:
        parts = stream.metadata.get("DURATION", "").split(":")
        if len(parts) == 3:
            return sum(float(part) * unit for part, unit in zip(parts, (3600, 60, 1), strict=True))
        return (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0
    # The last frame of an MP4 may be shown for any time, so the count must fall short too.
    return min(float((stream.duration or 0) * stream.time_base), stream.frames / rate)


class VideoWriter:
    """H.264, at the size of the first frame."""

    def __init__(self, path: Path, rate: float) -> None:
        options = _FRAGMENTS if path.suffix.lower() in (".mp4", ".mov") else {}
        try:
            self._container = av.open(str(path.resolve()), "w", container_options=options)
            self._stream = self._container.add_stream(
                "libx264",
                Fraction(rate).limit_denominator(1001),
                options={"preset": "veryfast", "crf": "20"},
            )
        except ValueError:
            raise InputError(
                f"cannot write H.264 video to a '{path.suffix}' file; use .mp4 or .mkv"
            ) from None
        self._frames, self._failed = 0, False

    def write(self, image: Array) -> None:
        if not self._frames:
            # 4:2:0 needs even sides.
            codec = self._stream.codec_context
            codec.height, codec.width = (side // 2 * 2 for side in image.shape[:2])
        even = image[: image.shape[0] // 2 * 2, : image.shape[1] // 2 * 2]
        frame = av.VideoFrame.from_ndarray(even.copy(), format="bgr24")
        frame.pts = self._frames
        self._frames += 1
        self._encode(frame)

    def close(self) -> None:
        if self._frames and not self._failed:
            self._encode(None)
        self._container.close()

    def _encode(self, frame: av.VideoFrame | None) -> None:
        self._failed = True
        self._container.mux(self._stream.encode(frame))
        self._failed = False
