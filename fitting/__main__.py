"""`make fit`: the first rounds leave data sets out and are scored on them; the rest use all."""

import argparse
import multiprocessing
import os
import shutil
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
import torch

from benchmarks.common import data_folder
from fitting.catalogue import own_entries, tuning_entries
from fitting.recordings import Entry, Recording
from fitting.reference import OUTPUT
from fitting.report import report
from fitting.rounds import Rounds
from tracker_node.foreground.weights import SHIPPED
from tracker_node.kernels import use_threads
from tracker_node.media.clip import InputError

_LEFT_OUT = "SBI", "PETS", "UCSD", "UAVDT", "DTB70", "DAVIS-cows", "DAVIS-dog", "DAVIS-goat"
_FIRST_SHARE = 0.4  # of the rounds
_CATCHING_UP = 1.4  # how much more often what was left out is drawn afterwards


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m fitting", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=12)
    parser.add_argument("--out", type=Path, help="a new file; by default the shipped weights")
    parser.add_argument("--footage", type=Path, help="labelled sequences of your own")
    parser.add_argument("--leave-out", nargs="+", default=_LEFT_OUT, metavar="NAME")
    parser.add_argument("--room", type=Path, help="a folder with 12 GB free, for the examples")
    given = parser.parse_args()
    if given.rounds < 2:
        parser.error("it takes at least 2 rounds")
    if given.footage and not (given.out and given.footage.is_dir()):
        parser.error("--footage must be a folder, and needs --out")
    if given.out and (given.out.exists() or not os.access(given.out.parent, os.W_OK)):
        parser.error(f"--out must be a new file in a folder that can be written, not {given.out}")
    return given


def load(entries: list[Entry]) -> list[Recording]:
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(Recording, entries, 1)


def main() -> None:
    given = _arguments()
    use_threads(1)
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    left_out, first = tuple(given.leave_out), max(int(_FIRST_SHARE * given.rounds), 1)
    own = own_entries(given.footage) if given.footage else []
    everything = load(own + tuning_entries(data_folder()))
    kept = [each for each in everything if not each.entry.name.startswith(left_out)]
    with tempfile.TemporaryDirectory(dir=given.room) as room:
        rounds = Rounds(given.rounds, given.seed, Path(room))
        rounds.run(kept, [each.entry.weight for each in kept], first)
        print(f"Left out: {', '.join(left_out)}\n{report(rounds.weights, left_out)}", flush=True)
        shares = [each.entry.weight * (1 if each in kept else _CATCHING_UP) for each in everything]
        rounds.run(everything, shares, given.rounds - first)
        print(f"Wrote {shutil.copyfile(rounds.weights, given.out or SHIPPED)}")
    if not given.out:
        np.save(OUTPUT, rounds.reference_output())


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"Error: {error}")
