"""The debug images, by topic."""

from collections.abc import Callable, Sequence

from tracker_node.kernels import Array
from tracker_node.media.drawing import Overlay, foreground_image, motion_image, subband_mosaic
from tracker_node.tracking import Track
from tracker_node.tracking.inspection import Inspection

OVERLAY_TOPIC = "debug/overlay"
DEBUG_TOPICS = OVERLAY_TOPIC, "debug/subbands", "debug/foreground", "debug/motion"


def debug_pictures(
    overlay: Overlay,
    image: Array,
    seconds: float,
    tracks: Sequence[Track],
    inspection: Inspection | None,
) -> dict[str, Callable[[], Array]]:
    """Each is drawn when it is called for."""
    pictures = [lambda: overlay.draw(image, seconds, tracks, inspection)]
    if inspection:
        pictures += (
            lambda: subband_mosaic(inspection),
            lambda: foreground_image(inspection, image.shape),
            lambda: motion_image(inspection, image),
        )
    return dict(zip(DEBUG_TOPICS, pictures, strict=False))
