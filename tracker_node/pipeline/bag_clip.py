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
from tracker_node.media.clip import Clip, Cut, DamagedInputError, Frame, Recorded
from tracker_node.media.notices import Notices
from tracker_node.pipeline.bag_topics import TopicChoice
from tracker_node.pipeline.detections import DetectionQueue
from tracker_node.pipeline.intake import Intake
from tracker_node.pipeline.timeline import nanoseconds

_FALLBACK_RATE = 30.0
_RATE_FRAMES = 30
_MOST_WAITING = 500  # messages of each role from before a frame


def open_bag(path: Path, choice: TopicChoice, cut: Cut, rate: float | None) -> Clip:
    """With a `rate`, frames are evenly spaced whatever their stamps."""
    bag = Bag(path)
    image = choice.image_topic(bag)
    roles, notices = choice.companions(bag, image), Notices()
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
    return float(np.clip(round(1e9 / step, 2), 0.1, 1000)) if step > 0 else _FALLBACK_RATE


def _frames(
    bag: Bag, image: str, roles: Mapping[str, str], cut: Cut, rate: float | None, notices: Notices
) -> Iterator[Frame]:
    intake, detections = Intake(notices.warn), DetectionQueue(notices.warn)
    waiting = {topic: deque[Record](maxlen=_MOST_WAITING) for topic in roles.values()}
    number, found = 0, False
    for record in bag.records([image, *waiting]):
        if record.channel.topic != image:
            waiting[record.channel.topic].append(record)
            continue
        number, elapsed = number + 1, (record.time - bag.start) / 1e9
        if elapsed >= cut.end:
            break
        if elapsed < cut.start:
            continue
        try:
            message = deserialise(record.channel, record.data)
        except ValueError as error:
            intake.drop(str(error))
            continue
        if not (taken := intake.take(message, record.time)):
            continue
        companions = tuple(_drain(roles, waiting, notices))
        for answer in (each for role, each in companions if role == "detections"):
            detections.add(answer)
        stamp, seconds = nanoseconds(message.header), (number - 1) / rate if rate else taken[1]
        recorded, found = Recorded(stamp, message.header.frame_id, record.time, companions), True
        yield Frame(number, seconds, taken[0], recorded, detections.take(stamp, seconds))
    if not found:
        raise cut.missed(f"{image} in {bag.path}")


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
