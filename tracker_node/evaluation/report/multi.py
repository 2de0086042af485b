"""The report on MultiTracker results."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from tracker_node.evaluation.comparison import Contest, table_rows
from tracker_node.evaluation.metrics import (
    EVENT_IOU,
    FramePair,
    pair_occupied_frames,
    scored_frames,
)
from tracker_node.evaluation.report import page
from tracker_node.evaluation.truth import MOST_FRAMES
from tracker_node.kernels import Array
from tracker_node.media.drawing import displayable, track_colour

_WORST_FRAMES = 3
_STRETCHES = 160  # of the plot over time
_BACKDROP_FRAMES = 9
_GREEN, _AMBER, _RED, _WHITE = (80, 220, 80), (0, 200, 255), (60, 60, 255), (255, 255, 255)
_KEY = (
    "HOTA, MOTA, IDF1 and switches come from TrackEval. Missed and phantoms count, over all "
    f"frames, the objects and the reported boxes with no partner at an overlap of {EVENT_IOU}. "
    "Error is the distance between partners' centres."
)


def multi_report(contests: Sequence[Contest]) -> str:
    parts = [page.table(table_rows(contests)), page.text("p", _KEY), _bars(contests)]
    for contest in contests:
        parts += _section(contest)
    return page.document("Tracking report", parts)


def _bars(contests: Sequence[Contest]) -> str:
    trackers = [entry.tracker for entry in contests[0].entries]
    figure = page.new_plot(11, 1.0 + 0.25 * (len(trackers) + 1) * len(contests))
    measures = {"hota": "HOTA", "idf1": "IDF1", "box_f1": "Box F1"}
    places, thickness = np.arange(len(contests)), 0.8 / len(trackers)
    for axes, key in zip(figure.subplots(1, 3, sharey=True), measures, strict=True):
        for index, tracker in enumerate(trackers):
            values = [each.entries[index].figures[key] or 0 for each in contests]
            offset = (index - (len(trackers) - 1) / 2) * thickness
            axes.barh(places + offset, values, thickness, label=page.plain(tracker))
        axes.set(title=measures[key], xlim=(0, 100), ylim=(len(contests) - 0.5, -0.5))
        axes.set_yticks(places, [page.plain(each.name) for each in contests])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper", frameon=False)
    return page.plot(figure, "Higher is better. Truth without identities gives box F1 only.")


def _section(contest: Contest) -> Iterator[str]:
    truth, first = contest.truth, contest.entries[0]
    numbers = scored_frames(truth, first.boxes, MOST_FRAMES)[: first.scores.frames]
    last = numbers[-1]
    pairs = {e.tracker: pair_occupied_frames(truth, e.boxes, last) for e in contest.entries}
    worst = {tracker: _worst(frames, last - numbers[0]) for tracker, frames in pairs.items()}
    spread = np.linspace(truth.first_frame, last, _BACKDROP_FRAMES).astype(int).tolist()
    images = _images(contest, {*spread, *(p.number for found in worst.values() for p in found)})
    backdrop = np.median([images[n] for n in spread], axis=0).astype(np.uint8)

    yield page.text("h2", contest.name)
    yield page.text("p", contest.account)
    yield page.text("h3", "Tracks over the scene")
    tables = [("truth", contest.truth.boxes), *((e.tracker, e.boxes) for e in contest.entries)]
    yield page.side_by_side(page.photo(_paths(backdrop, boxes), name) for name, boxes in tables)
    yield page.text("h3", "Errors over time")
    yield _errors_over_time(pairs, numbers)
    yield page.text("h3", "Worst frames")
    yield page.text("p", "Green: found. Amber: missed. White: a reported box. Red: a phantom.")
    for tracker, found in worst.items():
        yield page.side_by_side(_annotated(images[each.number], each, tracker) for each in found)


def _events(pair: FramePair) -> tuple[int, int]:
    found = len(pair.matches(EVENT_IOU)[0])
    return len(pair.truth) - found, len(pair.result) - found


def _worst(pairs: list[FramePair], span: int) -> list[FramePair]:
    """The frames with the most errors, far enough apart to show different failures."""
    chosen: list[FramePair] = []
    for pair in sorted(pairs, key=lambda each: -sum(_events(each))):
        apart = all(abs(pair.number - other.number) > span / 15 for other in chosen)
        if apart and any(_events(pair)) and len(chosen) < _WORST_FRAMES:
            chosen.append(pair)
    return chosen


def _images(contest: Contest, numbers: set[int]) -> dict[int, Array]:
    """The frames by number, at one size. A grey canvas stands in for those that are not to hand."""
    frames = contest.clip.frames() if contest.clip else ()
    found = {each.number: displayable(each.image) for each in frames if each.number in numbers}
    boxes = contest.truth.boxes
    extent = np.clip((boxes[:, 2:4] + boxes[:, 4:6]).max(axis=0), 64, 4096).astype(int)
    shape = next(iter(found.values())).shape if found else (extent[1], extent[0], 3)
    blank = np.full(shape, 90, np.uint8)
    return {n: found[n] if found.get(n, blank[:0]).shape == shape else blank for n in numbers}


def _paths(backdrop: Array, boxes: Array) -> Array:
    canvas = cv2.convertScaleAbs(backdrop, alpha=0.6)
    boxes = boxes[np.argsort(boxes[:, 0], kind="stable")]
    for identity in np.unique(boxes[:, 1]).astype(int).tolist():
        own = boxes[boxes[:, 1] == identity]
        centres = (own[:, 2:4] + own[:, 4:6] / 2).round().astype(np.int32)
        # Boxes without identities are dots, and a track is not drawn across a gap.
        breaks = np.flatnonzero((np.diff(own[:, 0]) > 1) | (identity < 0)) + 1
        pieces = [np.vstack([piece, piece[-1:]]) for piece in np.split(centres, breaks)]
        cv2.polylines(canvas, pieces, False, track_colour(identity), _line(canvas), cv2.LINE_AA)
    return canvas


def _errors_over_time(pairs: dict[str, list[FramePair]], numbers: Sequence[int]) -> str:
    figure = page.new_plot(11, 5)
    rows = figure.subplots(3, 1, sharex=True)
    window = max(len(numbers) // _STRETCHES, 1)
    starts = np.array(numbers[::window])
    counts = np.diff(window * np.arange(len(starts)), append=len(numbers))
    for tracker, frames in pairs.items():
        sums = np.zeros((len(starts), 4))
        for pair in frames:
            errors, stretch = pair.position_errors(), np.searchsorted(starts, pair.number, "right")
            sums[stretch - 1] += *_events(pair), errors.sum(), len(errors)
        missed, phantoms, error, found = sums.T
        series = missed / counts, phantoms / counts, error / np.where(found, found, np.nan)
        for axes, values in zip(rows, series, strict=True):
            axes.plot(starts, values, lw=1.2, label=page.plain(tracker))
    for axes, label in zip(rows, ("Missed", "Phantoms", "Error px"), strict=True):
        axes.set(ylabel=label, ylim=(0, None))
    rows[-1].set_xlabel("Frame")
    figure.legend(*rows[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    return page.plot(figure, f"For one frame, as a mean over {window}.")


def _annotated(image: Array, pair: FramePair, tracker: str) -> str:
    canvas, (rows, columns) = image.copy(), pair.matches(EVENT_IOU)
    for table, matched, good, bad in (
        (pair.truth, rows, _GREEN, _AMBER),
        (pair.result, columns, _WHITE, _RED),
    ):
        for index, box in enumerate(table[:, 2:6].round().astype(int).tolist()):
            cv2.rectangle(canvas, box, good if index in matched else bad, _line(canvas))
    missed, phantoms = _events(pair)
    return page.photo(
        canvas, f"{tracker}, frame {pair.number}: {missed} missed, {phantoms} phantom"
    )


def _line(canvas: Array) -> int:
    return max(round(canvas.shape[1] / 400), 1)
