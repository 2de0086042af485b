"""Warnings that a bad stream cannot turn into a flood."""

import math
import time

from rclpy.node import Node

_FIRST_PAUSE = 5.0  # seconds
_LONGEST_PAUSE = 300.0


class Warnings:
    """Each kind of trouble keeps its own pause, which doubles each time that it is said."""

    def __init__(self, node: Node) -> None:
        self._log = node.get_logger()
        self._said: dict[str, tuple[float, float]] = {}  # when, and the pause after that

    def warn(self, kind: str, text: str) -> None:
        now, (said, pause) = time.monotonic(), self._said.get(kind, (-math.inf, _FIRST_PAUSE / 2))
        if now - said >= pause:
            self._said[kind] = now, min(2 * pause, _LONGEST_PAUSE)
            self._log.warning(text)
