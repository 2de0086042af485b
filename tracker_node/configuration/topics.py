"""Topic names that follow from others."""

IMAGE = "sensor_msgs/msg/Image"
COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"
# image_transport's names, which all but `raw` add to the topic's, in the order that we prefer.
TRANSPORTS = {
    "raw": IMAGE,
    "compressed": COMPRESSED_IMAGE,
    "compressedDepth": COMPRESSED_IMAGE,
    "ffmpeg": "ffmpeg_image_transport_msgs/msg/FFMPEGPacket",
    "foxglove": "foxglove_msgs/msg/CompressedVideo",
}
DEPTH_TRANSPORTS = "raw", "compressedDepth"


def split_transport(image: str) -> tuple[str, str]:
    """The camera's own topic, and the transport that this one is named for."""
    base, _, last = image.rpartition("/")
    return (base, last) if base and last != "raw" and last in TRANSPORTS else (image, "raw")


def transport_topic(image: str, transport: str) -> str:
    return image if transport == "raw" else f"{split_transport(image)[0]}/{transport}"


def info_topic(image: str) -> str:
    """Beside the image topic, as image_transport has it."""
    camera, slash, _ = split_transport(image)[0].rpartition("/")
    return f"{camera}{slash}camera_info"
