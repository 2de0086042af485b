import tracemalloc
from dataclasses import astuple

import numpy as np
import pytest
import trackeval

from tracker_node.evaluation import identities
from tracker_node.evaluation.metrics import score
from tracker_node.evaluation.truth import Truth
from tracker_node.evaluation.truth_files import read_truth
from tracker_node.media.clip import InputError
from tracker_node.media.mot import read_rows


def walk(identity, numbers, y=0):
    return [(number, identity, 10 * number, y, 20, 40) for number in numbers]


TRUTH = Truth(np.array(walk(1, range(1, 11)), float))


def test_a_perfect_result_scores_100():
    scores = score(TRUTH, TRUTH.boxes)
    assert (scores.hota, scores.mota, scores.idf1, scores.box_f1) == (100, 100, 100, 100)
    assert (scores.missed, scores.phantoms, scores.error_mean) == (0, 0, 0)


def test_each_kind_of_error_is_counted_as_worked_out_on_paper():
    result = walk(5, range(1, 5)) + walk(6, range(5, 9), y=4) + walk(7, [1], y=200)
    scores = score(TRUTH, np.array(result, float))
    assert (scores.missed, scores.phantoms, scores.id_switches) == (2, 1, 1)
    assert scores.mota == pytest.approx(100 * (1 - 4 / 10))
    assert scores.idf1 == pytest.approx(100 * 2 * 4 / (10 + 9))
    assert scores.box_f1 == pytest.approx(100 * 2 * 8 / (10 + 9))
    assert (scores.error_mean, scores.error_deviation) == (2, 2)


def test_an_empty_result_misses_everything():
    scores = score(TRUTH, np.empty((0, 6)))
    assert (scores.hota, scores.missed, scores.error_mean) == (0, 10, None)


def test_unscored_boxes_and_unlabelled_frames_cost_nothing():
    truth = Truth(TRUTH.boxes[4:], np.array(walk(2, range(5, 11), y=100), float), first_frame=5)
    result = np.array(walk(1, range(1, 11)) + walk(9, range(1, 11), y=100), float)
    assert score(truth, result).mota == 100


def test_truth_without_identities_gives_box_f1_only():
    scores = score(Truth(np.array(walk(-1, range(1, 11)), float)), TRUTH.boxes)
    assert (scores.hota, scores.box_f1) == (None, 100)


def test_mot16_files_score_as_in_trackevals_own_pipeline(tmp_path):
    random, classes = np.random.default_rng(0), [1, 1, 1, 1, 3, 7, 8, 12]
    truth = [
        (*row, int(kind == 1 and identity != 4), kind, 1)
        for identity, kind in enumerate(classes, 1)
        for row in walk(identity, range(1, 31), y=25 * identity)
    ]
    result = np.array(truth, float)[random.random(len(truth)) < 0.8]
    result[:, 2:4] += random.normal(0, 3, (len(result), 2))
    result[:, 1] += 10 * (result[:, 0] > 18)
    result[:, 6:] = 1, -1, -1
    (tmp_path / "s/gt").mkdir(parents=True)
    (tmp_path / "ours/data").mkdir(parents=True)
    np.savetxt(tmp_path / "s/gt/gt.txt", truth, "%g", ",")
    np.savetxt(tmp_path / "ours/data/s.txt", result, "%g", ",")

    dataset = trackeval.datasets.MotChallenge2DBox(
        {
            "GT_FOLDER": tmp_path,
            "TRACKERS_FOLDER": tmp_path,
            "TRACKERS_TO_EVAL": ["ours"],
            "SKIP_SPLIT_FOL": True,
            "SEQ_INFO": {"s": 30},
        }
    )
    data = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data("ours", "s"), "pedestrian")
    ours = score(read_truth(tmp_path / "s"), read_rows(tmp_path / "ours/data/s.txt"))
    assert ours.hota == pytest.approx(
        100 * trackeval.metrics.HOTA().eval_sequence(data)["HOTA"].mean()
    )
    assert ours.mota == pytest.approx(100 * trackeval.metrics.CLEAR().eval_sequence(data)["MOTA"])
    assert ours.idf1 == pytest.approx(
        100 * trackeval.metrics.Identity().eval_sequence(data)["IDF1"]
    )


def traffic(ids):
    """Five objects at a time, each for ten frames, and a result with errors of every kind."""
    random = np.random.default_rng(0)
    rows = [(n + 1, n // 10 * 5 + k, 30 * k, 0, 20, 20) for n in range(2 * ids) for k in range(5)]
    truth = np.array(rows, float)
    result = truth[random.random(len(truth)) < 0.9].copy()
    result[:, 1] += ids * (random.random(len(result)) < 0.1)
    result[:, 2:4] += random.normal(0, 4, (len(result), 2))
    return Truth(truth), result


def test_ids_that_are_scored_in_batches_give_the_scores_of_the_whole(monkeypatch):
    batched = score(*traffic(300))
    monkeypatch.setattr(identities, "_BATCH", 10**6)
    assert astuple(batched) == pytest.approx(astuple(score(*traffic(300))))
    assert 20 < batched.hota < 80


@pytest.mark.slow
def test_the_memory_does_not_grow_with_the_square_of_the_ids():
    case = traffic(1000)
    tracemalloc.start()
    try:
        score(*case)
        assert tracemalloc.get_traced_memory()[1] < 50e6  # in one piece it takes 300 MB
    finally:
        tracemalloc.stop()


def test_too_long_a_chain_of_ids_is_refused(monkeypatch):
    monkeypatch.setattr(identities, "_MOST_LINKED", 2)
    with pytest.raises(InputError, match="in parts"):
        score(*traffic(10))
