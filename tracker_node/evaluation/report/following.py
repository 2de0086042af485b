"""The report on TargetTracker results."""

from collections.abc import Sequence

import numpy as np

from tracker_node.evaluation.comparison import Contest, table_rows
from tracker_node.evaluation.following import OVERLAPS, frame_errors, success_curve
from tracker_node.evaluation.report import page

_DISTANCES = np.arange(51)
_KEY = (
    "AUC is the area under the success plot. P15 and P20 are the shares of frames within 15 and 20 "
    "pixels. Length counts the frames before the box first misses the target altogether."
)


def following_report(contests: Sequence[Contest]) -> str:
    parts = [page.table(table_rows(contests)), page.text("p", _KEY), _curves(contests)]
    for contest in contests:
        parts += [page.text("h2", contest.name), page.text("p", contest.account)]
        parts.append(_overlap_over_time(contest))
    return page.document("Following report", parts)


def _curves(contests: Sequence[Contest]) -> str:
    figure = page.new_plot(11, 4.2)
    success, precision = figure.subplots(1, 2)
    for index, entry in enumerate(contests[0].entries):
        errors = [frame_errors(each.truth, each.entries[index].boxes) for each in contests]
        hits = np.mean([success_curve(overlaps) for overlaps, _ in errors], axis=0)
        near = 100 * np.mean([(d[:, None] <= _DISTANCES).mean(axis=0) for _, d in errors], axis=0)
        success.plot(OVERLAPS, hits, label=f"{page.plain(entry.tracker)} [{hits.mean():.1f}]")
        precision.plot(_DISTANCES, near, label=f"{page.plain(entry.tracker)} [{near[20]:.1f}]")
    success.set(title="Success", xlabel="Overlap threshold", ylabel="Frames, %", xlim=(0, 1))
    precision.set(title="Precision", xlabel="Distance threshold, px", xlim=(0, 50))
    for axes in success, precision:
        axes.set_ylim(0, 101)
        axes.legend(frameon=False)
    return page.plot(figure, "The mean over the sequences, with AUC and P20 in brackets.")


def _overlap_over_time(contest: Contest) -> str:
    figure = page.new_plot(11, 2.4)
    axes = figure.subplots()
    for entry in contest.entries:
        overlaps, _ = frame_errors(contest.truth, entry.boxes)
        axes.plot(contest.truth.boxes[:, 0], overlaps, lw=1.2, label=page.plain(entry.tracker))
    axes.set(xlabel="Frame", ylabel="Overlap", ylim=(0, 1))
    figure.legend(loc="outside right upper", frameon=False)
    return page.plot(figure, "Overlap with the truth in each frame.")
