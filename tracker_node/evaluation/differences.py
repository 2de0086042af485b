"""Where two results on the same footage differ. Neither is taken for the truth."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tracker_node.evaluation.metrics import FramePair, pair_occupied_frames
from tracker_node.evaluation.stamped import BOX_KINDS, TRACKS, Stamped, read_stamped, read_topic
from tracker_node.evaluation.truth import Truth
from tracker_node.kernels import Array
from tracker_node.media.inputs import is_bag
from tracker_node.media.mot import read_rows

SAME_BOX = 0.3  # an IoU
_APART = 5  # frames without a difference that part two stretches
_LONGEST, _MOST_PIECES = 25, 200  # results that always differ are cut, to show where most


@dataclass
class Stretch:
    first: int
    last: int
    counts: Array  # of boxes only in the first, only in the second, and of changes of partner
    worst: FramePair  # its `truth` is the first result's


@dataclass(frozen=True)
class Differences:
    names: tuple[str, str]
    boxes: tuple[int, int]
    tracks: tuple[int, int]
    stretches: list[Stretch]  # the largest first

    @property
    def counts(self) -> list[int]:
        return sum((each.counts for each in self.stretches), np.zeros(3, int)).tolist()

    def summary(self) -> list[list[str]]:
        rows = zip(self.names, self.tracks, self.boxes, self.counts, strict=False)
        header = ["Result", "Tracks", "Boxes", "Only here", "Shared, %"]
        return [header] + [
            [name, str(tracks), str(boxes), str(own), f"{100 - 100 * own / max(boxes, 1):.1f}"]
            for name, tracks, boxes, own in rows
        ]

    def largest(self, count: int) -> list[list[str]]:
        header = ["From frame", "To", *(f"Only in {each}" for each in self.names), "Id changes"]
        rows = ((each.first, each.last, *each.counts) for each in self.stretches[:count])
        return [header, *(list(map(str, each)) for each in rows)]


def compare(paths: Sequence[Path], topic: str, damage: list[str]) -> Differences:
    first, second = _on_common_frames([_read(each, topic, damage) for each in paths])
    stretches: list[Stretch] = []
    partners: tuple[dict[float, float], ...] = {}, {}
    most, pairs = 0, pair_occupied_frames(Truth(first), second)
    longest = max(_LONGEST, len(pairs) / _MOST_PIECES)
    for pair in pairs:
        rows, columns = pair.matches(SAME_BOX)
        changes = 0
        for own, other in zip(pair.truth[rows, 1], pair.result[columns, 1], strict=True):
            changes += partners[0].get(own, other) != other or partners[1].get(other, own) != own
            partners[0][own], partners[1][other] = other, own
        counts = np.array([len(pair.truth) - len(rows), len(pair.result) - len(rows), changes])
        if not counts.any():
            continue
        since = (
            np.subtract(pair.number, (stretches[-1].first, stretches[-1].last))
            if stretches
            else None
        )
        if since is None or since[0] >= longest or since[1] > _APART:
            stretches.append(Stretch(pair.number, pair.number, np.zeros(3, int), pair))
            most = 0
        latest = stretches[-1]
        latest.last, latest.counts = pair.number, latest.counts + counts
        if counts.sum() > most:
            latest.worst, most = pair, counts.sum()
    return Differences(
        (str(paths[0]), str(paths[1])),
        (len(first), len(second)),
        (len(np.unique(first[:, 1])), len(np.unique(second[:, 1]))),
        sorted(stretches, key=lambda each: -each.counts.sum()),
    )


def _read(path: Path, topic: str, damage: list[str]) -> Stamped | Array:
    if not is_bag(path):
        return read_stamped(path) or read_rows(path)[:, :6]
    from tracker_node.media.bags.bag import Bag

    bag = Bag(path)
    kinds = BOX_KINDS if topic or not bag.topics(TRACKS) else [TRACKS]
    return read_topic(bag, bag.choose(kinds, topic, "--tracks-topic"), damage)


def _on_common_frames(results: list[Stamped | Array]) -> list[Array]:
    """A bag has no frame numbers, so then the messages of the fuller one count as the frames."""
    unnumbered = [e for e in results if isinstance(e, Stamped) and e.boxes and not e.frames]
    index = max(unnumbered, key=lambda each: len(each.boxes)).index() if unnumbered else None
    return [
        (each.on_frames(index)[0] if index and each.boxes else each.on_own_frames())
        if isinstance(each, Stamped)
        else each
        for each in results
    ]
