"""The scoreboard: every set of real sequences, beside its peers and the previous run."""

from pathlib import Path

PEER_SCORES = Path(__file__).with_name("peers.json")  # written by `make bench PARTS=peers`
