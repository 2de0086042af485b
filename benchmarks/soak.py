"""300,000 frames through the node, with objects coming and going. The camera flies for a third."""

import itertools
import os
import tempfile
from pathlib import Path

import numpy as np
from std_msgs.msg import Header

from benchmarks.common import save
from benchmarks.lockstep import LockstepCamera, megabytes
from tracker_node.evaluation.alterations import flying_camera
from tracker_node.evaluation.stage import Actor, Stage
from tracker_node.ros.loopback import child_node, loopback_environment
from tracker_node.ros.messages import image_message
from tracker_node.ros.running import Spinner

FRAMES, PARTS = 300_000, 5
# It is empty at both ends, so it can loop.
STAGE = Stage(
    [
        Actor((22, 48), (45, 45, 190), [(0.5, -15, 60), (6, 340, 90)]),
        Actor((52, 28), (225, 220, 215), [(2, 350, 205), (8, -30, 180)]),
        Actor((22, 40), (170, 80, 40), [(4, 150, -30), (11, 220, 270)]),
        Actor((18, 18), (50, 50, 50), [(6, 335, 120), (11.5, -15, 130)]),
    ],
    seconds=12,
    rate=30,
)


def main() -> None:
    still = list(STAGE.clip("soak", 0).frames())
    frames = *still, *flying_camera(still, STAGE.truth(0))[0], *still
    images = [image_message(Header(), each.image) for each in frames]
    rows, played, last_id = [], itertools.cycle(images), 0
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(loopback_environment(Path(folder)))
        camera = LockstepCamera(Spinner(), STAGE.rate)
        with child_node("tracker") as tracker:
            camera.send(images[0])
            for part in range(1, PARTS + 1):
                delays = []
                for image in itertools.islice(played, FRAMES // PARTS):
                    answer, seconds = camera.send(image)
                    delays.append(1000 * seconds)
                    last_id = max([last_id, *(each.id for each in answer.tracks)])
                figures = megabytes(tracker, "VmRSS"), *np.percentile(delays, (50, 99))
                rows.append([part * FRAMES // PARTS, last_id, *figures])
    save(rows)


if __name__ == "__main__":
    main()
