"""Fitting in rounds. Tracks decide where the background learns, and so what the planes show. So
each round runs the latest weights over new clips, and then fits on the latest examples."""

import multiprocessing
import os
from collections import deque
from collections.abc import Sequence
from functools import partial
from multiprocessing.pool import MapResult, Pool
from pathlib import Path

import numpy as np
import torch

from fitting.clips import ClipMaker
from fitting.examples import open_examples
from fitting.ratio import fit_ratio
from fitting.recordings import Recording
from fitting.reference import reference_planes
from fitting.rehearsal import rehearse
from fitting.training import Trainer
from tracker_node.kernels import Array

# Of a round.
_CLIPS = 400
_PARTS = 8  # each with its own random numbers, so that the number of cores changes nothing
_STEPS = 2600
_RATIO_STEPS = 1500
_EXAMPLE_ROUNDS = 8  # for which an example is kept
_LIFE_ROUNDS = 4  # and a life

_maker: ClipMaker  # for the forked workers, which share its recordings


class Rounds:
    def __init__(self, count: int, seed: int, room: Path) -> None:
        """`room` is a folder for the examples."""
        torch.manual_seed(seed)
        self._seed, self._room, self._random = seed, room, np.random.default_rng(seed)
        self._trainer, self._done, self._begun = Trainer(count * _STEPS, self._random), 0, 0
        self._files: deque[Path] = deque()
        self._save([])

    @property
    def weights(self) -> Path:
        """The latest."""
        return self._room / f"weights{self._done}.npz"

    def run(self, recordings: Sequence[Recording], shares: Sequence[float], count: int) -> None:
        """The other cores make each round's clips during the round before."""
        global _maker
        _maker, lives = ClipMaker(recordings, shares), deque[list[Array]](maxlen=_LIFE_ROUNDS)
        # The steps cannot be shared out, so they go first.
        with multiprocessing.get_context("fork").Pool(initializer=os.nice, initargs=[8]) as pool:
            coming = self._rehearse(pool)
            for left in reversed(range(count)):
                fresh, found = zip(*coming.get(), strict=True)
                coming = self._rehearse(pool) if left else coming
                lives.append([each for part in found for each in part])
                self._train(fresh)
                self._save([each for some in lives for each in some])

    @torch.no_grad()
    def reference_output(self) -> Array:
        planes = {name: torch.from_numpy(each[None]) for name, each in reference_planes().items()}
        return self._trainer.model(planes)[0].numpy().astype(np.float16)

    def _rehearse(self, pool: Pool) -> MapResult[tuple[Path, list[Array]]]:
        self._begun += 1
        seeds = [(self._seed, self._begun, part) for part in range(_PARTS)]
        return pool.map_async(partial(_rehearse_part, self.weights), seeds, 1)

    def _train(self, fresh: Sequence[Path]) -> None:
        self._files.extend(fresh)
        while len(self._files) > _EXAMPLE_ROUNDS * _PARTS:
            self._files.popleft().unlink()
        before = self._trainer.losses([open_examples(each) for each in fresh])
        during = self._trainer.train([open_examples(each) for each in self._files], _STEPS)
        self._done += 1
        print(f"Round {self._done}: loss on new examples {before}, in fitting {during}", flush=True)

    def _save(self, lives: Sequence[Array]) -> None:
        ratio = fit_ratio(lives, _RATIO_STEPS, self._random)
        np.savez_compressed(self.weights, **self._trainer.model.weights(), **ratio)


def _rehearse_part(weights: Path, seed: tuple[int, ...]) -> tuple[Path, list[Array]]:
    random, lives = np.random.default_rng(seed), []
    path = weights.with_name("examples{}-{}-{}".format(*seed))
    with path.open("wb") as file:
        for _ in range(_CLIPS // _PARTS):
            examples, own = rehearse(_maker.clip(random), weights, random)
            file.writelines(each.tobytes() for each in examples)
            lives += own
    return path, lives
