"""A bag's camera as a clip, with the messages that go with each frame."""

import itertools
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from tracker_node.media.bags.bag import Bag
from tracker_node.media.bags.storage import Record
from tracker_node.media.bags.types import deserialise
from tracker_node.media.bags.writer import BagMessages
from tracker_node.media.clip import (
    USUAL_RATE,
    Clip,
    Cut,
    DamagedInputError,
    Frame,
    InputError,
    Recorded,
)
from tracker_node.media.notices import Notices
from tracker_node.pipeline.bag_topics import TopicChoice
from tracker_node.pipeline.detections import DetectionQueue
from tracker_node.pipeline.intake import Intake
from tracker_node.pipeline.timeline import nanoseconds
from tracker_node.pipeline.video_packets import VideoDecoder, is_video

_RATE_FRAMES = 30
_MOST_WAITING = 500  # messages of each role from before a frame
_MOST_DEPTHS = 8


def open_bag(path: Path, choice: TopicChoice, cut: Cut, rate: float | None) -> Clip:
    """With a `rate`, frames are evenly spaced whatever their stamps."""
    bag = Bag(path)
    image = choice.image_topic(bag)
    roles, notices = choice.companions(bag, image), Notices()
    if roles.get("depth") == image:
        raise InputError(f"{image} cannot be both the image and its depth")
    return Clip(
        path.resolve().name if path.is_dir() else path.stem,
        rate or _usual_rate(bag, image),
        bag.count(image) if cut == Cut() else None,
        lambda: _frames(bag, image, roles, cut, rate, notices),
        (path, *bag.files, path / "metadata.yaml"),
        roles,
    )


def _usual_rate(bag: Bag, topic: str) -> float:
    times = []
    with suppress(DamagedInputError):
        for record in itertools.islice(bag.records([topic]), _RATE_FRAMES):
            times.append(record.time)
    step = np.median(np.diff(times)) if len(times) > 1 else 0
    return float(np.clip(round(1e9 / step, 2), 0.1, 1000)) if step > 0 else USUAL_RATE


def _frames(
    bag: Bag, image: str, roles: Mapping[str, str], cut: Cut, rate: float | None, notices: Notices
) -> Iterator[Frame]:
    intake, detections = Intake(notices.warn), DetectionQueue(notices.warn)
    waiting = {
        topic: deque[Record](maxlen=_MOST_DEPTHS if role == "depth" else _MOST_WAITING)
        for role, topic in roles.items()
    }

    def images() -> Iterator[Record]:
        for record in bag.records([image, *waiting]):
            if record.channel.topic != image:
                waiting[record.channel.topic].append(record)
            elif (record.time - bag.start) / 1e9 < cut.end:
                yield record
            else:
                break

    found = False
    for number, arrival, message in _unpacked(
        images(), bag.start + round(cut.start * 1e9), intake, notices
    ):
        if not (taken := intake.take(message, arrival)):
            continue
        companions = tuple(_drain(roles, waiting, notices))
        for answer in (each for role, each in companions if role == "detections"):
            detections.add(answer)
        stamp, seconds = nanoseconds(message.header), (number - 1) / rate if rate else taken[1]
        recorded, found = Recorded(stamp, message.header.frame_id, arrival, companions), True
        yield Frame(number, seconds, taken[0], recorded, detections.take(stamp, seconds))
    if not found:
        raise cut.missed(f"{image} in {bag.path}")


def _unpacked(
    records: Iterator[Record], start: int, intake: Intake, notices: Notices
) -> Iterator[tuple[int, int, Any]]:
    """Each image from `start` on, with its number and arrival. Video is decoded before that too."""
    decoder, only_images, arrival = VideoDecoder(BagMessages(), notices.warn), False, 0
    for number, record in enumerate(records, 1):
        arrival = record.time
        if arrival < start and only_images:
            continue
        try:
            message = deserialise(record.channel, record.data)
        except ValueError as error:
            intake.drop(str(error))
            continue
        only_images = not is_video(message)
        for each in [message] if only_images else decoder.decode(message, number):
            if arrival >= start:
                yield getattr(each, "number", number), arrival, each
    if arrival >= start:
        yield from ((each.number, arrival, each) for each in decoder.flush())


def _drain(
    roles: Mapping[str, str], waiting: Mapping[str, deque[Record]], notices: Notices
) -> Iterator[tuple[str, Any]]:
    for role, topic in roles.items():
        while waiting[topic]:
            record = waiting[topic].popleft()
            try:
                yield role, deserialise(record.channel, record.data)
            except ValueError as error:
                notices.warn(topic, f"Dropped a message on {topic}: {error}")
