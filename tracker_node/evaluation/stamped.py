"""Boxes that carry stamps: a topic in a bag, or a CSV or JSON Lines file with named fields."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from tracker_node.kernels import Array
from tracker_node.media.clip import InputError
from tracker_node.media.results import FORMAT_VERSION, JSON_SUFFIXES
from tracker_node.media.rows import named_rows, row_error
from tracker_node.media.text import read_text
from tracker_node.pipeline import detections
from tracker_node.pipeline.bag_topics import KINDS
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.tracking.runtime.clock import LONGEST_SLIP

TRACKS = "tracker_node/msg/TrackArray"
BOX_KINDS = TRACKS, KINDS["detections"]
_BOX = "id", "x", "y", "width", "height"


@dataclass(frozen=True)
class FrameIndex:
    numbers: Array
    stamps: Array  # nanoseconds
    from_zero: bool = False  # as a video's, which has no clock of its own


@dataclass(frozen=True)
class Stamped:
    name: str
    boxes: dict[int, list[tuple[float, ...]]]  # by stamp: id, x, y, width, height
    frames: dict[int, int]  # by stamp, where the file numbers its frames
    lists_empty: bool = True  # whether a moment with no box is there too

    def index(self, rate: float | None = None) -> FrameIndex:
        """Its own moments as frames: by their numbers, by a `rate`, or else one after another."""
        stamps = np.array(sorted(self.boxes), np.int64)
        if self.frames:
            return FrameIndex(np.array([self.frames[each] for each in stamps.tolist()]), stamps)
        steps = ((stamps - stamps[0]) * rate / 1e9).round() if rate else np.arange(len(stamps))
        return FrameIndex(1 + steps.astype(int), stamps)

    def on_frames(self, index: FrameIndex) -> tuple[Array, Array]:
        """A box table, and the frames that have a message within half the time between frames."""
        steps = np.diff(index.stamps)
        if ((steps == 0) | (steps < -LONGEST_SLIP * 1e9)).any():
            raise InputError(f"{self.name} cannot be matched by stamp: the frames' do not rise")
        stamps = np.array(sorted(self.boxes), np.int64)
        reach = np.median(steps) / 2 if len(steps) else 0
        # A player stamps a video from the time at which it plays it.
        replayed = index.from_zero and stamps[0] > index.stamps[-1] + reach
        wanted = index.stamps + (stamps[0] - index.stamps[0] if replayed else 0)
        after = np.searchsorted(stamps, wanted).clip(0, len(stamps) - 1)
        before = np.maximum(after - 1, 0)
        nearest = stamps[np.where(wanted - stamps[before] < stamps[after] - wanted, before, after)]
        near = np.abs(nearest - wanted) < max(reach, 1)
        if not near.any():
            raise InputError(
                f"{self.name} has no stamp near a frame's: it starts at {stamps[0] / 1e9:.3f} s, "
                f"and the frames at {index.stamps[0] / 1e9:.3f} s"
            )
        pairs = zip(index.numbers[near].tolist(), nearest[near].tolist(), strict=True)
        return self._table(pairs), index.numbers[near]

    def on_own_frames(self) -> Array:
        return self._table((number, stamp) for stamp, number in self.frames.items())

    def _table(self, pairs: Iterable[tuple[int, int]]) -> Array:
        rows = [(number, *box) for number, stamp in pairs for box in self.boxes[stamp]]
        return np.array(rows, float).reshape(-1, 6)


def read_topic(bag: Any, topic: str, damage: list[str]) -> Stamped:
    """`damage` gets a line if the bag cannot be read to its end."""
    from tracker_node.media.bags.types import deserialise

    stamped, names = Stamped(f"{topic} in {bag.path}", {}, {}), dict[str, int]()
    try:
        for record in bag.records([topic]):
            message = deserialise(record.channel, record.data)
            boxes = list(_boxes_in(message, names))
            if fault := _fault(boxes):
                raise ValueError(f"{fault}, at {nanoseconds(message.header) / 1e9:.3f} s")
            stamped.boxes[nanoseconds(message.header)] = boxes
    except ValueError as error:
        damage.append(str(error) if isinstance(error, InputError) else f"{stamped.name}: {error}")
    if not stamped.boxes:
        raise InputError(damage[-1])
    return stamped


def _boxes_in(message: Any, names: dict[str, int]) -> Iterator[tuple[float, ...]]:
    for track in getattr(message, "tracks", ()):
        yield track.id, track.box.x, track.box.y, track.box.width, track.box.height
    for each in getattr(message, "detections", ()):
        name = getattr(each, "id", "")
        yield names.setdefault(name, len(names) + 1) if name else -1, *detections.read(each)[0][:4]


def read_stamped(path: Path) -> Stamped | None:
    """None if the file is of another kind."""
    is_json = path.suffix.lower() in JSON_SUFFIXES
    rows = _json_lines(path) if is_json else named_rows(path, ("stamp", *_BOX))
    if rows is None:
        return None
    stamped = Stamped(str(path), {}, {}, lists_empty=is_json)
    for line, row in rows:
        try:
            number = int(_number(row["frame"])) if "frame" in row else None
            stamp = int(_number(row["stamp"]) * 10**9)
            # A camera's stamps may repeat, and its frames are still apart.
            while stamped.frames.get(stamp, number) != number:
                stamp += 1
            boxes = stamped.boxes.setdefault(stamp, [])
            entries: Any = row.get("tracks", [row])
            boxes += [tuple(float(_number(e[key])) for key in _BOX) for e in entries]
        except KeyError as error:
            raise row_error(path, line, f"the field {error} is missing") from None
        except (ValueError, TypeError, OverflowError) as error:
            raise row_error(path, line, str(error)) from None
        if fault := _fault(boxes):
            raise row_error(path, line, fault)
        if number is not None:
            stamped.frames[stamp] = number
    return stamped


def _json_lines(path: Path) -> Iterator[tuple[int, Mapping[str, Any]]]:
    for line, text in enumerate(read_text(path).split("\n"), 1):
        if not text.strip():
            continue
        try:
            row = json.loads(text, parse_float=Decimal)
        except ValueError as error:
            raise row_error(path, line, f"this is not JSON ({error})") from None
        if not isinstance(row, dict) or row.get("format_version", 1) != FORMAT_VERSION:
            raise row_error(path, line, f"expected a frame in format version {FORMAT_VERSION}")
        yield line, row


def _number(value: Any) -> Decimal:
    try:
        if Decimal(value).is_finite():
            return Decimal(value)
    except ArithmeticError:
        pass
    hint = "; write decimals with a point" if "," in str(value) else ""
    raise ValueError(f"'{value}' is not a number{hint}")


def _fault(boxes: list[tuple[float, ...]]) -> str | None:
    ids = [box[0] for box in boxes if box[0] >= 0]
    if not all(math.isfinite(sum(box)) and min(box[3:]) >= 0 for box in boxes):
        return "a box must be finite, with no negative side"
    return "an id is in one frame twice" if len(set(ids)) < len(ids) else None
