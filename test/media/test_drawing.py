import numpy as np
from clips import frames, track_all

from tracker_node.media import drawing
from tracker_node.tracking import MultiTracker


def tracked():
    tracker, overlay = MultiTracker(), drawing.Overlay()
    for frame in frames():
        tracks = tracker.update(frame.image, frame.stamp)
        picture = overlay.draw(frame.image, frame.stamp, tracks, tracker.inspect())
    return tracker, tracks[0], frame.image, picture


def test_the_overlay_has_a_box_a_trail_and_particles():
    _, track, image, picture = tracked()
    x, y, width, height = (round(value) for value in track.box)
    assert tuple(picture[y + height, x + width // 2]) == drawing.track_colour(track.id)
    assert (picture != image)[y : y + height, x - 40 : x - 5].any(axis=(0, 2)).all()
    assert (picture[y + 3 : y + height - 3, x + 3 : x + width - 3] == 255).all(axis=2).any()


def test_the_mosaic_frames_just_the_chosen_subbands():
    tracker = MultiTracker.from_method("cross_section")
    track_all(tracker, frames()[:20])
    inspection = tracker.inspect()
    mosaic = drawing.subband_mosaic(inspection)
    corners = mosaic[179::180, 239::240].reshape(-1, 3)
    names = np.array(list(inspection.subbands()))
    marked = names[(corners[: len(names)] == drawing.CHOSEN_COLOUR).all(axis=1)]
    assert set(marked) == set(inspection.chosen_subbands())
