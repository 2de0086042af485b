"""Redraws docs/images from the built-in scenes. The report's picture needs chromium."""

import itertools
import os
import subprocess
import tempfile
from pathlib import Path

import cv2
import numpy as np

from tracker_node.evaluation.alterations import flying_camera
from tracker_node.evaluation.sources import DEMO_SOURCE, open_source, source_truth
from tracker_node.foreground.fitted import FittedFrontEnd
from tracker_node.kernels import Array
from tracker_node.kernels.arithmetic.planes import LEVEL_PLANES, PLANES
from tracker_node.media.drawing import Overlay, subband_mosaic
from tracker_node.motion.blocks import MOTION_PLANES
from tracker_node.pipeline.pictures import debug_pictures
from tracker_node.tracking import MultiTracker, TargetTracker

FRAME = 232
HIDING, START = "scene:occlusion", 30
IMAGES = Path(__file__).parents[1] / "docs" / "images"


def tile(title: str, picture: Array) -> Array:
    if picture.ndim == 2:
        picture = cv2.cvtColor(cv2.convertScaleAbs(picture, alpha=255), cv2.COLOR_GRAY2BGR)
    picture = cv2.resize(picture, (280, 210), interpolation=cv2.INTER_AREA)
    picture = np.pad(picture, ((24, 2), (2, 2), (0, 0)), constant_values=255)
    return cv2.putText(picture, title, (4, 17), 0, 0.5, (0, 0, 0), 1, cv2.LINE_AA)


def planes(image: Array, front_end: FittedFrontEnd, tracks: Array) -> Array:
    cells, levels, motion = front_end.network.inputs
    tiles = [
        tile("frame", image),
        *(tile(f"level 1: {n}", cells[PLANES.index(n)]) for n in ("change", "tint", "new slope")),
        tile("level 3: change", levels[1][..., LEVEL_PLANES.index("change")]),
        tile("motion: speed", motion[..., MOTION_PLANES.index("speed")]),
        tile("output: probability", front_end.probability / 255),
        tile("tracks", tracks),
    ]
    return np.vstack([np.hstack(tiles[:4]), np.hstack(tiles[4:])])


def debug_topics() -> Array:
    clip, tracker, overlay = open_source(DEMO_SOURCE), MultiTracker.from_method("auto"), Overlay()
    frames, _ = flying_camera(list(clip.frames()), source_truth(DEMO_SOURCE))
    for frame in itertools.islice(frames, FRAME):
        tracks = tracker.update(frame.image, frame.stamp)
        draw = debug_pictures(overlay, frame.image, frame.stamp, tracks, tracker.inspect())
        pictures = {name: each() for name, each in draw.items() if "subbands" not in name}
    return np.hstack([tile(name, each.astype(np.uint8)) for name, each in pictures.items()])


def following() -> Array:
    clip, target, overlay = open_source(HIDING), TargetTracker(), Overlay()
    first, *others = list(clip.frames())[START:]
    box = next(row[2:6] for row in source_truth(HIDING).boxes if row[0] > START)
    target.start(first.image, box, first.stamp)
    tiles = []
    for frame in others:
        track = target.update(frame.image, frame.stamp)
        picture = overlay.draw(frame.image, frame.stamp, [track], None)
        tiles.append((track.state.name, tile(f"{frame.stamp:.1f} s: {track.state.name}", picture)))
    spells = [list(group) for _, group in itertools.groupby(tiles, lambda each: each[0])]
    return np.hstack([each[len(each) // 2][1] for each in spells[:3]])


def report(picture: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        subprocess.run(["tracker-node", "track", DEMO_SOURCE, "--report", page], check=True)
        quiet = "background-networking", "component-update", "sync", "quic", "gpu"
        flags = [f"--disable-{each}" for each in quiet] + ["--no-sandbox"] * (os.geteuid() == 0)
        flags += [
            "--headless",
            "--hide-scrollbars",
            f"--user-data-dir={folder}",
            "--window-size=900,1000",
        ]
        subprocess.run(["chromium", *flags, f"--screenshot={picture}", page.as_uri()], check=True)


def main() -> None:
    cv2.imwrite(str(IMAGES / "debug.jpg"), debug_topics())
    cv2.imwrite(str(IMAGES / "following.jpg"), following())
    report(IMAGES / "report.jpg")
    tracker, overlay = MultiTracker.from_method("auto", backend="cpu"), Overlay()
    for frame in itertools.islice(open_source(DEMO_SOURCE).frames(), FRAME):
        tracks, inspection = tracker.update(frame.image, frame.stamp), tracker.inspect()
        picture = overlay.draw(frame.image, frame.stamp, tracks, inspection)
    fine_level = np.vstack(np.hsplit(np.vsplit(subband_mosaic(inspection), 2)[0], 2))
    whole = np.hstack([cv2.resize(picture, fine_level.shape[1::-1]), fine_level])
    cv2.imwrite(str(IMAGES / "demo.jpg"), whole)
    front_end = inspection._scene.front_end
    cv2.imwrite(str(IMAGES / "planes.jpg"), planes(frame.image, front_end, picture))


if __name__ == "__main__":
    main()
