"""A mask as horizontal runs, whose number follows the foreground's size and not the frame's.

A run is a row of y, first x, last x + 1, value, and how many of its cells are marked.
"""

from tracker_node.kernels.arithmetic.regions import (
    NOVELTY_SAMPLES,
    mean_unrest,
    novelty_at,
    sampled_span,
    survey_around,
    survey_inside,
)
from tracker_node.kernels.cpu.jit import kernel
from tracker_node.kernels.cpu.scanning import list_set, new_places
from tracker_node.kernels.cpu.sharing import by_rows
from tracker_node.kernels.types import Array, f32, i32, u32


@kernel
def find_runs(mask: Array, marked: Array, runs: Array, found: Array) -> None:
    """Fill the table `runs` in scan order, and the rest of it with 0. All count for `found`."""
    count, places = 0, new_places(mask.shape[1])
    for y in range(len(mask)):
        cells, marks, place = mask[y], marked[y], 0
        total = list_set(cells, places)
        while place < total:
            first = end = i32(places[place])
            with_marks = 0
            while end < cells.size and cells[u32(end)] == cells[first]:
                with_marks, end = with_marks + (marks[u32(end)] != 0), end + 1
            if count < len(runs):
                runs[count, 0], runs[count, 1], runs[count, 2] = y, first, end
                runs[count, 3], runs[count, 4] = cells[first], with_marks
            count, place = count + 1, place + end - first
    found[0] = count
    runs[count:].reshape(-1)[:] = 0


@kernel
def fill_gaps(runs: Array, mask: Array) -> None:
    """Fill between neighbouring runs of one value on a row, which makes an outline solid."""
    for run in range(1, len(runs)):
        y, start, region = runs[run, 0], runs[run, 1], runs[run, 3]
        end = runs[run - 1, 2]
        if runs[run - 1, 0] == y and runs[run - 1, 3] == region:
            mask[y, end:start] = 1


@by_rows("boxes", least_rows=2)
def measure_novelty(
    first: int,
    last: int,
    foreground: Array,
    bands: Array,
    mean: Array,
    coloured: bool,
    test: tuple[float, float, float],
    reach: int,
    boxes: Array,
    shares: Array,
) -> None:
    """The share of each box's foreground whose colour is nowhere in the background nearby.

    Swaying leaves and a shaking camera only move the background about; an object brings its own.
    """
    height, width = foreground.shape
    for index in range(first, last):
        box = boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3]
        cells, novel = 0, f32(0.0)
        for y in range(*sampled_span(box[1], box[3], height, NOVELTY_SAMPLES)):
            for x in range(*sampled_span(box[0], box[2], width, NOVELTY_SAMPLES)):
                if foreground[y, x]:
                    cells += 1
                    novel += novelty_at(foreground, bands, mean, coloured, test, reach, box, y, x)
        shares[index] = novel / max(cells, 1)


@by_rows("boxes", least_rows=4)
def survey_boxes(
    first: int,
    last: int,
    foreground: Array,
    opaque: Array,
    variance: Array,
    luma: Array,
    boxes: Array,
    survey: Array,
) -> None:
    """A row for each box: `survey_inside`, `survey_around`, and the whole view's unrest."""
    if first == 0 and len(survey):  # one part does it for all
        survey[:, 5] = mean_unrest(variance)
    for index in range(first, last):
        box = boxes[index, 0], boxes[index, 1], boxes[index, 2], boxes[index, 3]
        row = survey[index]
        row[0], row[1], row[2] = survey_inside(foreground, opaque, luma, box)
        row[3], row[4] = survey_around(variance, luma, box)
