"""The mix of clips that the network is fitted on."""

from collections.abc import Iterator, Sequence

import numpy as np

from fitting.actors import with_actors
from fitting.effects import with_effects
from fitting.recordings import Recording
from fitting.replays import replay
from fitting.shots import Random, Shot, between, chance
from fitting.sprites import Wardrobe
from fitting.worlds import world

_MADE = 0.5  # the share of the clips that are of made-up worlds
_FEWEST_FRAMES, _MOST_FRAMES = 12, 110


class ClipMaker:
    def __init__(self, recordings: Sequence[Recording], shares: Sequence[float]) -> None:
        """`shares` say how often each recording is drawn."""
        self._recordings, self._wardrobe = recordings, Wardrobe(recordings)
        self._shares = np.divide(shares, sum(shares))

    def clip(self, random: Random) -> Iterator[Shot]:
        count, is_made = int(between(random, _FEWEST_FRAMES, _MOST_FRAMES)), chance(random, _MADE)
        if is_made:
            shots, seconds, foreground = world(random, self._wardrobe, count)
            if chance(random, 0.93):
                shots = with_actors(random, self._wardrobe, shots, seconds)
            shots = foreground(shots)
        else:
            recording = self._recordings[random.choice(len(self._shares), p=self._shares)]
            shots, seconds = replay(random, recording, count)
            if chance(random, 0.5):
                shots = with_actors(random, self._wardrobe, shots, seconds)
        return with_effects(random, shots, seconds, is_made)
