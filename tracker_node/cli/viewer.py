"""The process behind `Window`: python viewer.py TITLE MODE, with their link as standard input.

It takes a picture each time it has said "ready", and also sends "box" and "release".
"""

import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import cv2

_LARGEST = 1280, 720
_LEAST_DRAG = 4  # pixels
_QUIT = ord("q"), 27
_HINT = "Drag a box to follow it, or press space to play"


class Viewer:
    def __init__(self, link: Connection, title: str, mode: str) -> None:
        self._link, self._title = link, title
        self._live, self._paused = mode == "live", mode == "paused"
        self._picture: Any = None
        self._anchor: tuple[int, int] | None = None
        self._pointer, self._stale = (0, 0), False
        cv2.namedWindow(title, cv2.WINDOW_NORMAL | cv2.WINDOW_GUI_NORMAL)
        cv2.setMouseCallback(title, self._on_mouse)

    def run(self) -> None:
        asked = False
        while (key := cv2.waitKey(5) & 0xFF) not in _QUIT and not self._is_closed():
            if key == ord(" ") and not self._live:
                self._paused, self._stale = not self._paused, True
            held = not self._live and (self._paused or self._anchor)
            if not asked and (self._picture is None or not held):
                self._link.send(("ready",))
                asked = True
            if self._link.poll():
                self._take(self._link.recv())
                asked = False
            if self._stale and self._picture is not None:
                self._draw()

    def _is_closed(self) -> bool:
        if self._picture is None:
            return False
        # Qt's windows tell by the one, and GTK's by the other.
        visible = cv2.getWindowProperty(self._title, cv2.WND_PROP_VISIBLE)
        return visible == 0 or cv2.getWindowProperty(self._title, cv2.WND_PROP_AUTOSIZE) < 0

    def _take(self, picture: Any) -> None:
        if self._picture is None:
            height, width = picture.shape[:2]
            scale = min(_LARGEST[0] / width, _LARGEST[1] / height, 2)
            cv2.resizeWindow(self._title, round(scale * width), round(scale * height))
        self._picture, self._stale = picture, True

    def _draw(self) -> None:
        canvas, line = self._picture.copy(), max(self._picture.shape[1] // 500, 1)
        if self._anchor:
            cv2.rectangle(canvas, self._anchor, self._pointer, (255, 255, 255), line)
        elif self._paused:
            corner, size = (4 * line, len(canvas) - 8 * line), canvas.shape[1] / 1200
            cv2.putText(canvas, _HINT, corner, cv2.FONT_HERSHEY_SIMPLEX, size, (0, 255, 255), line)
        cv2.imshow(self._title, canvas)
        self._stale = False

    def _on_mouse(self, event: int, x: int, y: int, *_: Any) -> None:
        self._pointer, self._stale = (x, y), self._stale or bool(self._anchor)
        if event == cv2.EVENT_LBUTTONDOWN:
            self._anchor = x, y
        elif event == cv2.EVENT_RBUTTONDOWN:
            self._link.send(("release",))
        elif event == cv2.EVENT_LBUTTONUP and self._anchor:
            (left, right), (top, bottom) = map(sorted, zip(self._anchor, (x, y), strict=True))
            self._anchor = None
            if min(right - left, bottom - top) >= _LEAST_DRAG:
                self._link.send(("box", left, top, right - left, bottom - top))
                self._paused = False


if __name__ == "__main__":
    viewer = Viewer(Connection(0), *sys.argv[1:])
    with suppress(EOFError, OSError):
        viewer.run()
