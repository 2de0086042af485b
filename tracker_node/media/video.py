"""Video files, through PyAV."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import av

from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, Frame, InputError

_FALLBACK_RATE = 30.0


def open_video(path: Path, name: str, rate: float | None) -> Clip:
    """Frames carry the file's own stamps, unless `rate` is given."""
    try:
        with av.open(str(path.resolve())) as container:
            # FFmpeg would render a text file as a video of its characters.
            if not container.streams.video or container.format.name == "tty":
                raise InputError(f"{path} holds no video")
            stream = container.streams.video[0]
            stated = float(stream.guessed_rate or stream.average_rate or _FALLBACK_RATE)
            length = stream.frames or None
    except av.FFmpegError as error:
        raise InputError(f"{path} is not a readable video: {error.strerror}") from None
    return Clip(name, rate or stated, length, lambda: _decode(path, rate, stated), (path,))


def _decode(path: Path, rate: float | None, stated: float) -> Iterator[Frame]:
    number, stamp, first = 0, -1 / stated, None
    try:
        with av.open(str(path.resolve())) as container:
            for number, frame in enumerate(container.decode(video=0), 1):
                first = frame.time if first is None else first
                if rate:
                    stamp = (number - 1) / rate
                elif first is not None and frame.time is not None and frame.time - first > stamp:
                    stamp = frame.time - first
                else:
                    stamp += 1 / stated
                yield Frame(number, stamp, frame.to_ndarray(format="bgr24"))
    except av.FFmpegError as error:
        raise InputError(f"{path} is damaged after frame {number}: {error.strerror}") from None
    if not number:
        raise InputError(f"{path} holds no frames")


class VideoWriter:
    """H.264, at the size of the first frame."""

    def __init__(self, path: Path, rate: float) -> None:
        try:
            self._container = av.open(str(path.resolve()), "w")
            self._stream = self._container.add_stream(
                "libx264",
                Fraction(rate).limit_denominator(1001),
                options={"preset": "veryfast", "crf": "20"},
            )
        except ValueError:
            raise InputError(
                f"cannot write H.264 video to a '{path.suffix}' file; use .mp4 or .mkv"
            ) from None
        self._frames = 0

    def write(self, image: Array) -> None:
        if not self._frames:
            # 4:2:0 needs even sides.
            self._stream.height, self._stream.width = (side // 2 * 2 for side in image.shape[:2])
        even = image[: image.shape[0] // 2 * 2, : image.shape[1] // 2 * 2]
        frame = av.VideoFrame.from_ndarray(even.copy(), format="bgr24")
        frame.pts = self._frames
        self._frames += 1
        self._container.mux(self._stream.encode(frame))

    def close(self) -> None:
        if self._frames:
            self._container.mux(self._stream.encode(None))
        self._container.close()
