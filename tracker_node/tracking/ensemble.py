"""Automatic tracks and followed targets on one camera, under one series of ids."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tracker_node.filters import boxes as box_math
from tracker_node.kernels import Array
from tracker_node.tracking.multi_tracker import MultiTracker
from tracker_node.tracking.recent import Moment, RecentFrames
from tracker_node.tracking.runtime.backend_choice import prefers_cpu
from tracker_node.tracking.runtime.frames import FrameConditioner
from tracker_node.tracking.settings import MultiTrackerSettings
from tracker_node.tracking.target.pointing import box_at, check_point, track_at
from tracker_node.tracking.target_settings import TargetTrackerSettings
from tracker_node.tracking.target_tracker import TargetTracker
from tracker_node.tracking.track import Track, TrackState

MOST_TARGETS = 16
_SAME_OBJECT = 0.5  # the overlap from which an automatic track repeats a followed one


class Ensemble:
    """A refused request raises `ValueError` and changes nothing."""

    def __init__(
        self,
        settings: MultiTrackerSettings,
        following: TargetTrackerSettings,
        live: bool = False,
        buffer_time: float = 0.0,
    ) -> None:
        self.automatic = MultiTracker(settings, live=live)
        self.following = following  # for targets chosen from now on
        self.detects = True
        self.tracks: list[Track] = []
        self._targets: dict[int, TargetTracker] = {}
        self._pasts: dict[int, Track] = {}  # what a target was as an automatic track
        self._recent = RecentFrames(buffer_time)

    def update(self, image: Array, stamp: float, **further: Any) -> list[Track]:
        """`further` are the other arguments of `MultiTracker.update`."""
        if not self.detects:
            self.automatic.reset()
        with self.automatic.backend.kernels.sharing_frames():
            found = self.automatic.update(image, stamp, **further) if self.detects else []
            movers = found if self.detects else None
            updates = [
                partial(each.update, image, stamp, movers=movers) for each in self._targets.values()
            ]
            tracks = self.automatic.backend.kernels.together(updates)
        followed = list(map(self._as_reported, self._targets, tracks))
        if followed:
            found = [each for each in found if not _repeats(each, followed)]
        self.tracks = sorted(found + followed, key=lambda each: each.id)
        self._recent.add(Moment(image, stamp, self.tracks))
        return self.tracks

    def follow_box(self, box: Sequence[float], age: float = 0.0) -> int:
        """Follow what was in a box `age` seconds before the latest frame. Returns its id."""
        target = self._start(box, age)
        identity = self.automatic.reserve_id()
        self._targets[identity] = target
        return identity

    def follow_point(self, point: Sequence[float], age: float = 0.0) -> int:
        """As `follow_box`. A track that was at the point keeps its id."""
        then = next(self._recent.since(age))
        check_point(point, then.image.shape)
        if track := track_at(point, then.tracks, then.image.shape):
            return self._take_over(track, age)
        return self.follow_box(box_at(point, FrameConditioner(then.image)(then.image)), age)

    def follow_track(self, identity: int) -> int:
        """Follow one of the latest tracks, which keeps its id, label and age."""
        tracks = {each.id: each for each in self.tracks}
        if identity in self._targets:
            return identity
        if identity not in tracks:
            raise ValueError(f"there is no track {identity}; the tracks are {_listed(tracks)}")
        return self._take_over(tracks[identity], 0.0)

    def release(self, identity: int) -> None:
        """Stop following one target, or with 0 all of them."""
        if identity == 0:
            self._targets.clear()
        elif self._targets.pop(identity, None) is None:
            raise ValueError(
                f"{identity} is not followed; the targets are {_listed(self._targets)}"
            )

    def reset(self) -> None:
        self.automatic.reset()
        self._targets.clear()
        self._recent.clear()
        self.tracks = []

    def new_target(self) -> TargetTracker:
        """It runs where the automatic tracker does, unless its own setting says otherwise."""
        shared = self.automatic.backend
        agrees = self.following.backend in ("auto", shared.name) and not prefers_cpu(self.following)
        return TargetTracker(self.following, backend=shared if agrees else None)

    def _as_reported(self, identity: int, track: Track) -> Track:
        if past := self._pasts.get(identity):
            return replace(track, id=identity, label=past.label, age=past.age + track.age)
        return replace(track, id=identity)

    def _take_over(self, track: Track, age: float) -> int:
        if track.id not in self._targets:
            self._targets[track.id] = self._start(track.box, age)
            self._pasts = {id_: each for id_, each in self._pasts.items() if id_ in self._targets}
            self._pasts[track.id] = track
        return track.id

    def _start(self, box: Sequence[float], age: float) -> TargetTracker:
        moments = self._recent.since(age)
        if len(self._targets) >= MOST_TARGETS:
            raise ValueError(f"{MOST_TARGETS} targets are followed already; release one first")
        target, first = self.new_target(), next(moments)
        target.start(first.image, box, first.seconds)
        for image, seconds, tracks in moments:
            target.update(image, seconds, movers=tracks if self.detects else None)
        return target


def _repeats(track: Track, followed: list[Track]) -> bool:
    seen = [each.box for each in followed if each.state is not TrackState.LOST]
    overlaps = box_math.ious(
        box_math.from_corner(np.array([track.box])), box_math.from_corner(np.reshape(seen, (-1, 4)))
    )
    return any(each.id == track.id for each in followed) or bool((overlaps > _SAME_OBJECT).any())


def _listed(ids: Iterable[int]) -> str:
    return ", ".join(map(str, ids)) or "none"
