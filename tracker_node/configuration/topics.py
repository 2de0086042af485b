"""Topic names that follow from others."""


def info_topic(image: str) -> str:
    """Beside the image topic, as image_transport has it."""
    camera, slash, _ = image.removesuffix("/compressed").rpartition("/")
    return f"{camera}{slash}camera_info"
