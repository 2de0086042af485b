import pytest
from clips import frames, track_all

from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.tracking import MultiTracker

BLACK, BROWN = (40, 40, 40), (40, 55, 80)


def ids_from_the_left(stage, seed, *numbers):
    history = track_all(MultiTracker.from_method("auto", seed=seed), frames(stage, seed))
    return [[t.id for t in sorted(history[n], key=lambda t: t.box)] for n in numbers]


@pytest.mark.parametrize("leaves", [3.4, 3.7])
def test_an_object_that_comes_out_as_another_goes_behind_a_wall_keeps_its_id(leaves):
    waiting = [(0, -15, 70), (2, 160, 70), (leaves, 160, 70), (leaves + 2, 290, 70)]
    actors = Actor((20, 44), BLACK, waiting), Actor((20, 44), BROWN, [(1.5, 335, 70), (4, 160, 70)])
    stage = Stage(actors, 6, (320, 140), occluders=[(145, 0, 30, 140)])
    assert sum(ids_from_the_left(stage, seed, -1) == [[1]] for seed in range(5)) >= 4


@pytest.mark.parametrize("colour", [BLACK, BROWN])
def test_objects_that_pass_each_other_are_not_exchanged(colour):
    rightwards, leftwards = [(0, -15, 70), (5, 280, 70)], [(0, 335, 70), (5, 40, 70)]
    stage = Stage(
        [Actor((20, 44), BLACK, rightwards), Actor((20, 44), colour, leftwards)], 5, (320, 140)
    )
    orders = [ids_from_the_left(stage, seed, 20, -1) for seed in range(5)]
    assert sum(len(before) == 2 and after == before[::-1] for before, after in orders) >= 4
