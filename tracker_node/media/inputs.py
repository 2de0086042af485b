"""Opening a video, an image folder or a MOTChallenge sequence."""

import configparser
import math
import re
from pathlib import Path

from tracker_node.media.clip import Clip, InputError
from tracker_node.media.image_folders import images_in, natural_order, open_images
from tracker_node.media.text import read_text

_BAG_NAME = re.compile(r"\.(bag(\.active)?|(mcap|db3)(\.zstd)?)$", re.IGNORECASE)
_VIDEO_SUFFIXES = {".avi", ".mkv", ".mov", ".mp4", ".mpg", ".webm"}


def open_clip(path: Path, rate: float | None = None) -> Clip:
    """`rate` overrides the frames a second that the input states."""
    from tracker_node.media.video import open_video  # so that scoring needs no PyAV

    check_rate(rate)
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if not path.is_dir():
        return open_video(path, path.stem, rate)
    rate = rate or sequence_number(path, "frameRate")
    name = path.resolve().name
    folders = [sequence_info(path).get("imdir", "img1"), "img", "images"]
    images = next((found for folder in folders if (found := images_in(path / folder))), [])
    videos = sorted(path.glob("video.*"))
    if not videos and not images_in(path):
        videos = [file for file in path.iterdir() if file.suffix.lower() in _VIDEO_SUFFIXES]
    if not images and len(videos) == 1:
        return open_video(videos[0], name, rate)
    images = images or images_in(path)
    if not images:
        raise InputError(f"{path} holds no images, no img1 folder of images and not just one video")
    return open_images(name, images, rate)


def check_rate(rate: float | None) -> None:
    if rate is not None and not 0 < rate < math.inf:
        raise InputError(f"the frame rate must be above 0, not {rate}")


def sequence_info(folder: Path) -> dict[str, str]:
    """The entries of a sequence's seqinfo.ini, by lower-case name; none if it has no such file."""
    path = folder / "seqinfo.ini"
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(read_text(path) if path.is_file() else "", str(path))
    except configparser.Error as error:
        raise InputError(str(error)) from None
    return {key: value for name in parser.sections() for key, value in parser[name].items()}


def sequence_number(folder: Path, key: str) -> float | None:
    """A positive number from seqinfo.ini."""
    text = sequence_info(folder).get(key.lower())
    if text is None:
        return None
    if not re.fullmatch(r"\d+\.?\d*", text) or not float(text):
        raise InputError(f"{folder / 'seqinfo.ini'}: {key} must be a number above 0, not '{text}'")
    return float(text)


def bag_files(path: Path) -> list[Path]:
    """The files of the bag at `path`; none if it is no bag."""
    files = path.iterdir() if path.is_dir() else [path]
    found = (f for f in files if _BAG_NAME.search(f.name) and f.is_file())
    return sorted((f for f in found if f == path or f.name[0] != "."), key=natural_order)


def is_bag(path: Path) -> bool:
    """A folder of images or a sequence stays that, even with a bag among its files."""
    other = path.is_dir() and (images_in(path) or (path / "seqinfo.ini").exists())
    return bool(bag_files(path)) and ((path / "metadata.yaml").is_file() or not other)
