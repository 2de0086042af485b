import pytest
from clips import BEHIND_A_WALL, frames
from tracker_node.msg import Box, Track
from tracker_node.srv import Follow, Release


def box(*values):
    return Box(**dict(zip(("x", "y", "width", "height"), map(float, values), strict=True)))


def test_a_designated_target_is_followed_through_an_occlusion(rig):
    clip, actor = frames(BEHIND_A_WALL), BEHIND_A_WALL.actors[0]
    rig.start("tracker", detect=False, **{"follow.coast_time": 5})
    assert "no image" in rig.call(Follow, "follow", box=box(*actor.box(0))).message
    rig.connect(clip[0])
    assert "empty" in rig.call(Follow, "follow").message
    assert "outside" in rig.call(Follow, "follow", box=box(500, 0, 20, 20)).message
    target = rig.call(Follow, "follow", box=box(*actor.box(0))).id
    corner = rig.call(Follow, "follow", box=box(20, 110, 40, 40)).id

    history = [rig.send(frame) for frame in clip[1:-1]]
    assert {tuple(each.id for each in tracks) for tracks in history} == {(target, corner)}
    assert {tracks[0].state for tracks in history} == {Track.TRACKED, Track.COASTING}
    last = history[-1][0]
    assert (last.state, last.followed) == (Track.TRACKED, True)
    assert (last.box.x, last.box.y) == pytest.approx(actor.box(clip[-2].stamp)[:2], abs=4)

    assert rig.call(Release, "release", id=target).success
    assert "not followed" in rig.call(Release, "release", id=target).message
    assert [each.id for each in rig.send(clip[-1])] == [corner]


def test_an_automatic_track_keeps_its_id_when_followed_and_when_released(rig):
    clip = frames()
    rig.start("tracker")
    rig.connect(clip[0])
    (track,) = [rig.send(frame) for frame in clip[1:30]][-1]
    assert "the tracks are 1" in rig.call(Follow, "follow", track_id=7).message
    assert rig.call(Follow, "follow", track_id=track.id).id == track.id
    assert [(each.id, each.followed) for each in rig.send(clip[30])] == [(track.id, True)]
    assert rig.call(Release, "release").success
    assert [(each.id, each.followed) for each in rig.send(clip[31])] == [(track.id, False)]
