"""Cameras that tests serve on loopback."""

import itertools
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import av
import cv2

from tracker_node.evaluation.stage import Actor, Stage

LOOPBACK = "127.0.0.1"
RATE = 30
_PATH = [(0, 30, 60), (1.5, 130, 60), (3, 30, 60)]
PACER = Stage([Actor((22, 48), (45, 45, 190), _PATH)], 3, (160, 120), RATE)
IMAGES = [each.image for each in PACER.clip("pacer", 0).frames()]


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def paced(stop):
    for image in itertools.cycle(IMAGES):
        if stop.wait(1 / RATE):
            return
        yield image


def send_h264(target, images, container="mpegts", **options):
    with av.open(target, "w", container, options={"flush_packets": "1", **options}) as out:
        stream = out.add_stream("libx264", RATE, {"tune": "zerolatency", "g": "10", "crf": "16"})
        stream.codec_context.height, stream.codec_context.width = IMAGES[0].shape[:2]
        for image in images:
            out.mux(stream.encode(av.VideoFrame.from_ndarray(image, "bgr24")))


@contextmanager
def sending(target, container="mpegts", **options):
    stop = threading.Event()

    def send():
        with suppress(av.FFmpegError):
            send_h264(target, paced(stop), container, **options)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(401 if "locked" in self.path else 200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=next")
        self.end_headers()
        with suppress(OSError, av.FFmpegError):
            if "mjpeg" in self.path:
                self._send_jpegs()
            elif "locked" not in self.path:
                send_h264(self.wfile, paced(self.server.dropped))

    def _send_jpegs(self):
        for image in paced(self.server.dropped):
            data = cv2.imencode(".jpg", image)[1].tobytes()
            head = f"--next\r\nContent-Type: image/jpeg\r\nContent-Length: {len(data)}\r\n\r\n"
            self.wfile.write(head.encode() + data + b"\r\n")

    def send_header(self, name, value):
        if name != "Content-Type" or "mjpeg" in self.path:
            super().send_header(name, value)

    def log_message(self, *_):
        pass


class WebCamera(ThreadingHTTPServer):
    """Serves H.264, or /mjpeg, or refuses /locked."""

    def __init__(self, handler=_Handler):
        super().__init__((LOOPBACK, 0), handler)
        self.dropped, self.requests = threading.Event(), 0
        self.name = f"http://{LOOPBACK}:{self.server_port}"
        self.address = self.name.replace("//", "//pilot:hunter2@")
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def drop(self):
        dropped, self.dropped = self.dropped, threading.Event()
        dropped.set()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
        self.drop()
