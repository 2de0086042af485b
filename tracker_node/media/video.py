"""Video files, through PyAV."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import av

from tracker_node.media.clip import Clip, DamagedInputError, Frame, InputError, guess_rate
from tracker_node.media.containers import open_container
from tracker_node.media.decoders import DECODER_OPTIONS, SKIPPING, SkippedFrames
from tracker_node.media.video_frames import Orientation
from tracker_node.tracking.runtime.frames import size_fault

_SLACK = 2.5  # frames by which a whole video may fall short of the length that it states
# FFmpeg's flags.
_NO_TIMESTAMPS = 0x80
_COVER_ART = 0x400


def open_video(path: Path, name: str, rate: float | None) -> Clip:
    opener = partial(open_container, str(path.resolve()), options=DECODER_OPTIONS)
    clip = read_video(opener, str(path), rate)
    return replace(clip, name=name, files=(path,))


def read_video(opener: Callable[[], Any], name: str, rate: float | None) -> Clip:
    """Frames carry the container's own stamps, unless `rate` is given."""
    with _opened(opener, name) as container:
        stream = video_stream(container, name)
        if fault := size_fault(stream.codec_context.width, stream.codec_context.height):
            raise InputError(f"{name}: {fault}")
        stated = stated_rate(stream) or rate or guess_rate(name)
        rate = rate or (None if has_stamps(container) else stated)
        length, aspect = stream.frames or None, Fraction(stream.sample_aspect_ratio or 1)
        first = next(decoded(stream, lambda _: None), None) if aspect != 1 else None
        aspect = 1 / aspect if first and Orientation.of(first).transposed else aspect
    frames = partial(_frames, opener, name, rate, stated)
    return Clip(name, rate or stated, length, frames, aspect=aspect)


def video_stream(container: Any, name: str) -> Any:
    streams = container.streams.video
    stream = next((each for each in streams if not each.disposition.value & _COVER_ART), None)
    # FFmpeg would render a text file as a video of its characters.
    if stream is None or container.format.name == "tty":
        raise InputError(f"{name} holds no video")
    if stream.codec_context is None:
        raise InputError(f"{name} is not a readable video: its codec is not known")
    stream.codec_context.options = dict(DECODER_OPTIONS)
    return stream


def has_stamps(container: Any) -> bool:
    """A bare stream has none, and FFmpeg makes some up."""
    kind = container.format
    return not (int(kind.flags) & _NO_TIMESTAMPS or kind.name.endswith(("_pipe", "image2")))


def stated_rate(stream: Any) -> float | None:
    if has_stamps(stream.container):
        return float(stream.guessed_rate or stream.average_rate or 0) or None
    return float(stream.codec_context.framerate or 0) or None


def _opened(opener: Callable[[], Any], name: str) -> Any:
    try:
        return opener()
    except av.FFmpegError as error:
        raise InputError(f"{name} is not a readable video: {error.strerror}") from None


def _frames(
    opener: Callable[[], Any], name: str, rate: float | None, stated: float
) -> Iterator[Frame]:
    number, elapsed, first, faults = 0, -1 / stated, None, deque[str](maxlen=1)
    with _opened(opener, name) as container:
        stream = video_stream(container, name)
        promised = _promised_seconds(stream, stated)
        for number, frame in enumerate(decoded(stream, faults.append), 1):
            if number == 1:
                orientation = Orientation.of(frame)
            time = _time_of(frame, stream)
            first = time if first is None else first
            later = first is not None and time is not None and time - first > elapsed
            elapsed = time - first if later else elapsed + 1 / stated
            stamp = (number - 1) / rate if rate else elapsed
            yield Frame(number, stamp, orientation.upright(frame))
    if not number:
        raise InputError(f"{name} holds no readable frames{''.join(f': {f}' for f in faults)}")
    if max(first or 0, 0) + elapsed + (1 + _SLACK) / stated < promised:
        faults.append(f"it ends after {elapsed + 1 / stated:.1f} of its {promised:.1f} s")
    if faults:
        raise DamagedInputError(f"{name} is damaged: {faults[-1]}. {number} frames were read")


def _time_of(frame: Any, stream: Any) -> Any:
    """Seconds, or None. AVI stores only the times of decoding, and FFmpeg guesses the others."""
    if stream.container.format.name == "avi":
        return None if frame.dts is None else float(frame.dts * stream.time_base)
    return frame.time


def decoded(stream: Any, on_fault: Callable[[str], None]) -> Iterator[Any]:
    """All frames that can be had. A packet that cannot be decoded is passed over."""
    skipped = SkippedFrames(stream.codec_context)
    try:
        for packet in stream.container.demux(stream):
            if packet.is_corrupt:
                on_fault("a frame is incomplete")
                continue
            try:
                frames = packet.decode()
            except av.FFmpegError as error:
                on_fault(str(error.strerror))
                frames = []
            if skipped.count(packet, len(frames)):
                on_fault(SKIPPING)
            yield from frames
    except av.FFmpegError as error:
        on_fault(str(error.strerror))
        yield from stream.decode(None)


def _promised_seconds(stream: Any, rate: float) -> float:
    """What the file's header says of its length, or 0 if it says nothing."""
    container, kind = stream.container, stream.container.format.name
    if kind == "avi":  # FFmpeg cuts the duration down to the file's size, but not the count
        return float(stream.frames * stream.time_base)
    if "matroska" in kind:
        parts = stream.metadata.get("DURATION", "").split(":")
        if len(parts) == 3:
            return sum(float(part) * unit for part, unit in zip(parts, (3600, 60, 1), strict=True))
        return (container.duration or 0) / av.time_base if len(container.streams) == 1 else 0.0
    # The last frame of an MP4 may be shown for any time, so the count must fall short too.
    return min(float((stream.duration or 0) * stream.time_base), stream.frames / rate)
