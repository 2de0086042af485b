"""The report on a run without truth."""

import heapq
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path

import numpy as np

from tracker_node.evaluation.report import page
from tracker_node.evaluation.review import DROPPED, Fault, Review, Summary
from tracker_node.kernels import Array
from tracker_node.media.clip import Frame
from tracker_node.media.drawing import track_colour
from tracker_node.media.output_files import RecordFile
from tracker_node.tracking import Track
from tracker_node.world.survey import Survey

_MOST_DRAWN = 2000  # tracks, so that a browser still opens the page
_MOST_FAULTS = 200
_WIDTH, _LANE, _MOST_HEIGHT = 1000, 12, 360


class ReportWriter:
    """The page is written when it is closed."""

    def __init__(self, path: Path, name: str) -> None:
        self._file, self._name, self._review = RecordFile(path), name, Review()

    def write(self, frame: Frame, tracks: list[Track], survey: Survey | None) -> None:
        self._review.add(frame, tracks, survey)

    def close(self) -> None:
        try:
            self._file.add(page.document(self._name, _sections(self._review)))
        finally:
            self._file.close()


def _sections(review: Review) -> Iterator[str]:
    longest = heapq.nlargest(_MOST_DRAWN, review.tracks, lambda each: review.tracks[each].frames)
    drawn = {each: review.tracks[each] for each in sorted(longest)}
    dropped = sum(each.frames for each in review.faults if each.cause == DROPPED)
    unplaced = sum(each.frames for each in review.faults) - dropped
    facts = f"Tracks: {len(review.tracks)}. Frames: {review.frames} in {_clock(review.seconds)}, "
    facts += f"and {dropped} dropped." + f" Without positions: {unplaced}." * bool(unplaced)
    if len(drawn) < len(review.tracks):
        facts += f" Only the {len(drawn)} longest have a picture and a path."
    yield page.text("p", facts)
    yield page.text("h2", "Timeline")
    yield _timeline(review.tracks, review.faults, max(review.seconds, 1e-3))
    yield page.text("h2", "Paths")
    yield page.side_by_side(_paths(review, drawn))
    if review.faults:
        yield page.text("h2", "Frames that were dropped or had no positions")
        worst = heapq.nlargest(_MOST_FAULTS, review.faults, lambda each: each.frames)
        rows = [
            (each.cause, _clock(each.start), _clock(each.end), str(each.frames))
            for each in sorted(worst, key=lambda each: each.start)
        ]
        yield page.table([("Cause", "From", "To", "Frames"), *rows])
        if len(worst) < len(review.faults):
            yield page.text("p", f"These are the {len(worst)} longest of {len(review.faults)}.")
    yield page.text("h2", "Tracks")
    cards = (_card(id_, each, id_ in drawn) for id_, each in review.tracks.items())
    yield f'<div class="cards">{"".join(cards)}</div>'


def _timeline(tracks: Mapping[int, Summary], faults: list[Fault], seconds: float) -> str:
    scale, ends, lanes = _WIDTH / seconds, list[float](), {}
    for identity, each in sorted(tracks.items(), key=lambda pair: pair[1].start):
        free = (lane for lane, end in enumerate(ends) if end + 2 / scale < each.start)
        lanes[identity] = lane = next(free, len(ends))
        ends[lane : lane + 1] = [each.end]
    step = min(_LANE, _MOST_HEIGHT / max(len(ends), 1))

    def bar(span: Summary | Fault, top: float, height: float, colour: str) -> str:
        x, width = scale * span.start, max(scale * (span.end - span.start), 1.5)
        return page.bar(x, top, width, height, colour)

    bottom = (len(ends) + 1) * step + _LANE
    shapes = [
        _linked(id_, each, bar(each, lanes[id_] * step, 0.8 * step, _colour(id_)))
        for id_, each in tracks.items()
    ]
    shapes += dict.fromkeys(
        bar(each, bottom - _LANE, _LANE, "#d22" if each.cause == DROPPED else "#fa3")
        for each in faults
    )
    for share in 0, 0.2, 0.4, 0.6, 0.8, 1:
        anchor = "start" if share == 0 else "end" if share == 1 else "middle"
        place = f'x="{share * _WIDTH:.0f}" y="{bottom + 14:.0f}" text-anchor="{anchor}"'
        shapes.append(f'<text {place} font-size="12">{_clock(share * seconds)}</text>')
    caption = "A bar for each track; click on one to see it."
    caption += " Below them, red is dropped frames, and amber those without positions." * bool(
        faults
    )
    return page.drawing((0, 0, _WIDTH, bottom + 18), shapes, caption)


def _paths(review: Review, tracks: Mapping[int, Summary]) -> Iterator[str]:
    tables, (height, width) = (
        {id_: np.array(e.samples) for id_, e in tracks.items()},
        review.backdrop.shape[:2],
    )
    source = page.data_address("jpeg", page.as_jpeg(review.backdrop))
    shapes = [f'<image href="{source}" width="{width}" height="{height}" opacity=".7"/>']
    shapes += (_line(id_, tracks[id_], each[:, :2]) for id_, each in tables.items())
    yield page.drawing((0, 0, width, height), shapes, "In the picture, over one of its frames.")
    placed = {id_: each[np.isfinite(each[:, 3]), 3:5] * (1, -1) for id_, each in tables.items()}
    placed = {id_: each for id_, each in placed.items() if len(each)}
    if placed and review.world_frame:
        low, high = np.quantile(np.concatenate([*placed.values()]), (0.002, 0.998), axis=0)
        across = 1.1 * max(*(high - low) * (1, width / height), 1)
        corner = (low + high - (across, across * height / width)) / 2
        lines = (
            _line(id_, tracks[id_], (each - corner) * width / across)
            for id_, each in placed.items()
        )
        caption = f"From above in '{review.world_frame}', with y up. It is {across:.0f} m wide."
        ground = page.bar(0, 0, width, height, "#2b3442")
        yield page.drawing((0, 0, width, height), [ground, *lines], caption)


def _line(identity: int, summary: Summary, points: Array) -> str:
    listed = " ".join(f"{x:.0f},{y:.0f}" for x, y in (*points, points[-1]))
    return _linked(identity, summary, f'<polyline points="{listed}" stroke="{_colour(identity)}"/>')


def _linked(identity: int, summary: Summary, shape: str) -> str:
    title = page.text("title", f"{identity} {summary.label}".strip())
    return f'<a href="#track{identity}">{title}{shape}</a>'


def _card(identity: int, each: Summary, has_picture: bool) -> str:
    speeds = np.array(each.samples)[:, [2, 5]]
    known = speeds[np.isfinite(speeds[:, 1]), 1]
    speed = f"{np.median(known):.1f} m/s" if len(known) else f"{np.median(speeds[:, 0]):.0f} px/s"
    picture = f'<img alt="" src="{page.data_address("jpeg", each.thumbnail)}">' * has_picture
    return (
        f'<div id="track{identity}" style="border-color:{_colour(identity)}">{picture}<span>'
        f"<b>{identity} {escape(each.label)}</b><br>{_clock(each.start)} to {_clock(each.end)}<br>"
        f"{speed}, confidence {each.confidences / each.frames:.2f}</span></div>"
    )


def _colour(identity: int) -> str:
    return "#{2:02x}{1:02x}{0:02x}".format(*track_colour(identity))


def _clock(seconds: float) -> str:
    minutes, tenths = divmod(round(10 * seconds), 600)
    return f"{minutes}:{tenths / 10:04.1f}"
