"""A folder of images as a clip: their order, and their times."""

import re
import statistics
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import cv2

from tracker_node.media.clip import Clip, Frame, InputError, guess_rate
from tracker_node.media.notices import Notices, log
from tracker_node.tracking.runtime.frames import check_image
from tracker_node.tracking.runtime.image_files import decode_file

_AS_IT_IS = cv2.IMREAD_ANYCOLOR | cv2.IMREAD_ANYDEPTH
_SUFFIXES = {".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp"}
# Time since 1970, in seconds (TUM), milliseconds, microseconds or nanoseconds (EuRoC).
_STAMP = re.compile(r"(?:.*\D)?(1\d{9})(?:[._](\d{1,9})|((?:\d{3}){1,3}))\D*")


def images_in(folder: Path) -> list[Path]:
    files = folder.iterdir() if folder.is_dir() else ()
    images = (f for f in files if f.suffix.lower() in _SUFFIXES and f.name[0] != ".")
    return sorted(filter(Path.is_file, images), key=natural_order)


def natural_order(path: Path) -> list[str | int]:
    parts = re.split(r"(\d+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def open_images(name: str, images: list[Path], rate: float | None) -> Clip:
    folder, named = images[0].parent, _stamps_in_names(images)
    _check_one_series(folder, images)
    if named:
        images = sorted(images, key=named.__getitem__)
    if named and not rate:
        stamps = [float(named[each] - named[images[0]]) for each in images]
        rate = 1 / statistics.median(b - a for a, b in pairwise(stamps))
        log.warning("%s states no frame rate: taking the names as stamps, %.1f fps", folder, rate)
    else:
        rate = rate or guess_rate(str(folder))
        stamps = [index / rate for index in range(len(images))]
    return Clip(name, rate, len(images), lambda: _read(images, stamps), tuple(images))


def _stamps_in_names(images: Sequence[Path]) -> dict[Path, Decimal]:
    """Empty unless each has its own."""
    found = ((each, _STAMP.fullmatch(each.stem)) for each in images)
    stamps = {each: Decimal(f"{m[1]}.{m[2] or m[3]}") for each, m in found if m}
    return stamps if len(set(stamps.values())) == len(images) > 1 else {}


def _check_one_series(folder: Path, images: Sequence[Path]) -> None:
    series = {re.sub(r"\d+", "0", each.stem.lower()): each.name for each in reversed(images)}
    if len(series) > 1:
        log.warning(
            "%s has images of %d kinds of name, such as %s. All are read, in the order of their "
            "names; if they are not one camera's, move the others out",
            folder,
            len(series),
            " and ".join(sorted(series.values())[:2]),
        )


def _read(images: Sequence[Path], stamps: Sequence[float]) -> Iterator[Frame]:
    notices, found = Notices(), False
    for number, (path, stamp) in enumerate(zip(images, stamps, strict=True), 1):
        try:
            image = check_image(decode_file(path.read_bytes(), _AS_IT_IS))
        except (ValueError, OSError) as error:
            notices.warn("malformed", f"Dropped {path}: {error}")
            continue
        found = True
        yield Frame(number, stamp, image)
    if not found:
        raise InputError(f"{images[0].parent} holds no readable image")
