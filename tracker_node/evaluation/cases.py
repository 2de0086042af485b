"""A sequence with its truth, and trackers' results on it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tracker_node.evaluation.comparison import Entry
from tracker_node.evaluation.following import FollowScores, follow, score_following
from tracker_node.evaluation.metrics import Scores, score
from tracker_node.evaluation.runs import run
from tracker_node.evaluation.sources import open_source, source_truth
from tracker_node.evaluation.stamped import (
    BOX_KINDS,
    TRACKS,
    FrameIndex,
    Stamped,
    read_stamped,
    read_topic,
)
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import AS_IT_COMES, TruthChoice, is_text, read_truth
from tracker_node.kernels import Array
from tracker_node.media.clip import Clip, Cut, DamagedInputError, Frame, InputError
from tracker_node.media.inputs import is_bag
from tracker_node.media.mot import read_rows
from tracker_node.pipeline.bag_topics import TopicChoice
from tracker_node.tracking import TargetTrackerSettings
from tracker_node.tracking.multi.roi import read_roi
from tracker_node.tracking.runtime.sample_clips import AnySettings


@dataclass(frozen=True)
class CaseSpec:
    source: str = ""  # empty where there are only results and truth
    truth: Path | None = None  # None for the source's own
    truth_topic: str = ""
    rate: float | None = None
    cut: Cut = Cut()
    topics: TopicChoice = TopicChoice()
    truth_choice: TruthChoice = AS_IT_COMES


class Case:
    """`damage` lists the inputs that could be read only in part."""

    def __init__(self, spec: CaseSpec) -> None:
        self._spec, self.damage = spec, list[str]()
        path = Path(spec.source).expanduser()
        self._bag = _open_bag(path) if spec.source and is_bag(path) else None
        self.clip: Clip | None = None
        if spec.source and (not self._bag or spec.topics.has_camera(self._bag)):
            topics = replace(spec.topics, reserved=[*spec.topics.reserved, spec.truth_topic])
            whole = open_source(spec.source, spec.rate, spec.cut, topics)
            self.clip = replace(whole, frames=lambda: self._readable(whole.frames()))
        elif spec.cut != Cut():
            raise InputError("a start or an end needs a sequence with images")
        self._truth_index: FrameIndex | None = None
        self._played = 0
        self.truth = self._read_truth()
        self._mask = ""
        self.name = self.clip.name if self.clip else (spec.truth or path).stem
        self.last = self.clip.length if self.clip else None
        if self.last and self.truth.first_frame > self.last:
            raise InputError(
                f"{spec.source} ends before its first scored frame, {self.truth.first_frame}"
            )
        if spec.cut != Cut():
            self.last = int(self._index.numbers[-1])
            self.truth = self.truth.within(int(self._index.numbers[0]), self.last)

    @property
    def files(self) -> list[Path | None]:
        own = self._bag.files if self._bag else ()
        return [*(self.clip.files if self.clip else ()), *own, self.truth.file]

    @property
    def account(self) -> str:
        """Which of the truth's rows are scored. Empty for a generated scene."""
        return self.truth.kind and self.truth.account(self._played or self.last)

    @property
    def has_recorded_tracks(self) -> bool:
        topics = self._bag.topics(TRACKS) if self._bag else []
        return any(each.strip("/") != self._spec.truth_topic.strip("/") for each in topics)

    def watch_only(self, roi_mask: str) -> None:
        """Score only where a tracker with this setting looks."""
        if not roi_mask or roi_mask == self._mask:
            return
        if not self.clip:
            raise InputError("roi_mask is stretched over the frame, so give the sequence too")
        height, width = next(self.clip.frames()).image.shape[:2]
        self.truth, self._mask = self.truth.watching(read_roi(roi_mask, (height, width))), roi_mask

    def stored(self, path: Path, topic: str = "") -> Entry:
        """Score a result file, or a bag's `topic`."""
        boxes = self._read_result(path, topic)
        if self.truth.has_identities and (boxes[:, 1] < 0).any():
            raise InputError(f"{path} has negative ids: it holds detections, not tracks")
        length = self.clip.length if self.clip and not self.damage else None
        if length and boxes[:, 0].max(initial=0) > length:
            raise InputError(
                f"{path} runs to frame {boxes[:, 0].max():.0f}; the sequence has {length}"
            )
        return Entry(str(path), boxes, self._score(boxes, self.last))

    def run(
        self, settings: AnySettings, frames: Callable[[Clip], Iterable[Frame]] | None = None
    ) -> Entry:
        """`frames` may wrap the clip's own, to show progress."""
        if not self.clip:
            raise InputError(f"{self.name} has no images to run a method on")
        played = frames(self.clip) if frames else self.clip.frames()
        single = isinstance(settings, TargetTrackerSettings)
        if single != self.truth.single:
            raise InputError(
                f"the truth of {self.name} is not for {settings.method}'s kind of tracker"
            )
        if isinstance(settings, TargetTrackerSettings):
            done = follow(settings, played, self.truth)
        else:
            self.watch_only(settings.roi_mask)
            done = run(settings, played)
        self._played = done.last
        scores = self._score(done.boxes, done.last, done.tracked)
        milliseconds = 1000 * float(done.seconds.mean())
        return Entry(settings.method, done.boxes, scores, milliseconds, settings.model_dump())

    def _score(
        self, boxes: Array, last: int | None, tracked: Array | None = None
    ) -> Scores | FollowScores:
        truth = self.truth.within(1, last) if last and self.damage else self.truth
        return score_following(truth, boxes, tracked) if truth.single else score(truth, boxes, last)

    def _readable(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        try:
            yield from frames
        except DamagedInputError as error:
            self.damage.append(str(error))

    @cached_property
    def _index(self) -> FrameIndex:
        assert self.clip
        numbers, stamps = np.array([(f.number, f.origin.stamp) for f in self.clip.frames()]).T
        return FrameIndex(numbers, stamps, from_zero=not self._bag)

    def _read_truth(self) -> Truth:
        spec = self._spec
        if spec.truth and is_bag(spec.truth):
            stamped = self._read_topic(_open_bag(spec.truth), spec.truth_topic, "--truth-topic")
        elif spec.truth_topic:
            if spec.truth or not self._bag:
                raise InputError("--truth-topic needs a bag, as the sequence or as --truth")
            stamped = self._read_topic(self._bag, spec.truth_topic, "--truth-topic")
        elif not spec.truth:
            return source_truth(spec.source, spec.truth_choice)
        elif is_text(spec.truth) and (found := read_stamped(spec.truth)):
            stamped = found
        else:
            return read_truth(spec.truth, spec.truth_choice)
        if not any(stamped.boxes.values()):
            raise InputError(f"{stamped.name} holds no boxes")
        if spec.truth_choice != AS_IT_COMES:
            raise InputError(f"{stamped.name} has stamps, and no format or classes to choose")
        self._truth_index = stamped.index()
        if stamped.frames:
            boxes, labelled = stamped.on_own_frames(), self._truth_index.numbers
        else:
            boxes, labelled = stamped.on_frames(self._index if self.clip else self._truth_index)
        frameless = max(sum(map(len, stamped.boxes.values())) - len(boxes), 0)
        return Truth(
            boxes,
            file=spec.truth,
            labelled=labelled if stamped.lists_empty else None,
            kind="stamped",
            left_out={"at stamps with no frame": frameless},
        )

    def _read_result(self, path: Path, topic: str) -> Array:
        if is_bag(path):
            stamped = self._read_topic(
                _open_bag(path), topic, "--tracks-topic", self._spec.truth_topic
            )
        elif found := read_stamped(path):
            stamped = found
        else:
            return read_rows(path)[:, :6]
        if not stamped.boxes or (stamped.frames and (self.clip or not self._truth_index)):
            return stamped.on_own_frames()
        index = self._index if self.clip else self._truth_index
        if not index and not self._spec.rate:
            raise InputError(
                f"{stamped.name} has stamps, and the truth has frame numbers. "
                "Give the sequence too, or --fps to count frames from the first stamp"
            )
        return stamped.on_frames(index or stamped.index(self._spec.rate))[0]

    def _read_topic(self, bag: Any, wanted: str, flag: str, other: str = "") -> Stamped:
        taken = [each for each in bag.topics(*BOX_KINDS) if each.strip("/") == other.strip("/")]
        kinds = BOX_KINDS if wanted or set(bag.topics(TRACKS)) <= set(taken) else [TRACKS]
        return read_topic(bag, bag.choose(kinds, wanted, flag, taken), self.damage)


def _open_bag(path: Path) -> Any:
    from tracker_node.media.bags.bag import Bag

    return Bag(path)
