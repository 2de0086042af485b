"""Encoded video of every kind, as test input."""

from fractions import Fraction

import av

PACKET_TYPES = (
    "foxglove_msgs/CompressedVideo",
    "ffmpeg_image_transport_msgs/FFMPEGPacket",
    "sensor_msgs/CompressedImage",
)
_QUIET = {"libx265": {"x265-params": "log-level=none:pools=none:keyint=15:scenecut=0"}}


def write_video(path, images, codec="libx264", container=None, aspect=None, rate=15):
    with av.open(str(path), "w", format=container) as out:
        stream = out.add_stream(codec, rate, options={"g": "15", **_QUIET.get(codec, {})})
        stream.codec_context.height, stream.codec_context.width = images[0].shape[:2]
        stream.codec_context.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        if aspect:
            stream.codec_context.sample_aspect_ratio = aspect
        for image in images:
            out.mux(stream.encode(av.VideoFrame.from_ndarray(image.copy(), "bgr24")))
        out.mux(stream.encode())
    return path


def packets(frames, codec="libx264", **options):
    """Pairs of a frame and its packet, in the order of decoding. Every 15th is a key frame."""
    coder = av.CodecContext.create(codec, "w")
    coder.height, coder.width = frames[0].image.shape[:2]
    coder.pix_fmt, coder.time_base = "yuv420p", Fraction(1, 15)
    usual = {"crf": "16", "g": "15", "sc_threshold": "0", **_QUIET.get(codec, {})}
    coder.options = usual | (options or {"tune": "zerolatency"})
    made = []
    for index, frame in enumerate(frames):
        picture = av.VideoFrame.from_ndarray(frame.image, "bgr24")
        picture.pts = index
        made += coder.encode(picture)
    return [(frames[each.pts], bytes(each)) for each in made + coder.encode(None)]


def packet_message(make, kind, header, data, codec="h264"):
    """`make` builds a message from its type's name and its fields."""
    if kind.endswith("Video"):
        return make(kind, timestamp=header.stamp, frame_id=header.frame_id, data=data, format=codec)
    named = {"encoding" if kind.endswith("Packet") else "format": codec}
    return make(kind, header=header, data=data, **named)
