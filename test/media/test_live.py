"""Live sources, from servers on loopback."""

import functools
import gc
import itertools
import shutil
import socket
import subprocess
import time
from contextlib import closing
from http.server import SimpleHTTPRequestHandler

import av
import numpy as np
import pytest
from streams import IMAGES, LOOPBACK, RATE, WebCamera, free_port, send_h264, sending

from tracker_node.evaluation.sources import open_source
from tracker_node.media.addresses import public_name
from tracker_node.media.clip import InputError
from tracker_node.media.live import Patience
from tracker_node.media.stream_clock import StreamClock

PATIENT = Patience(30)


def frames_of(address, patience=PATIENT):
    return closing(open_source(address, patience=patience).frames())


def assert_is_the_scene(frames, count=8):
    taken = list(itertools.islice(frames, count))
    assert (np.diff([each.stamp for each in taken]) > 0).all()
    assert 0 <= time.time_ns() - taken[-1].origin.stamp < 60e9
    assert min(np.abs(taken[-1].image - each.astype(int)).mean() for each in IMAGES) < 5
    return taken


@pytest.mark.parametrize("path", ["/h264", "/mjpeg"])
def test_a_dropped_connection_is_made_again_and_time_goes_on(path, caplog):
    with WebCamera() as camera, frames_of(camera.address + path) as frames:
        before = assert_is_the_scene(frames)[-1]
        camera.drop()
        next(each for each in frames if camera.requests > 1 and each.stamp > before.stamp + 0.3)
        assert_is_the_scene(frames)
    assert f"Lost {camera.name}: connecting again" in caplog.messages


def test_a_slow_reader_gets_the_newest_frame_with_the_senders_time():
    address = f"udp://{LOOPBACK}:{free_port(socket.SOCK_DGRAM)}"
    with sending(address), frames_of(f"{address}?localaddr={LOOPBACK}") as frames:
        first = assert_is_the_scene(frames)[-1]
        time.sleep(0.6)
        later = next(frames)
    assert later.number > first.number + 1
    assert later.stamp - first.stamp == pytest.approx((later.number - first.number) / RATE)


@pytest.mark.skipif(not shutil.which("mediamtx"), reason="needs mediamtx, an RTSP server")
def test_rtsp_with_a_password(tmp_path):
    host = f"{LOOPBACK}:{free_port()}"
    off = "".join(f"{name}: false\n" for name in ("rtmp", "hls", "webrtc", "srt"))
    (tmp_path / "mediamtx.yml").write_text(
        f"{off}rtspAddress: {host}\nrtspTransports: [tcp]\npaths: {{all_others: }}\n"
        "authInternalUsers: [{user: pilot, pass: hunter2, permissions: "
        "[{action: publish}, {action: read}]}]\n"
    )
    address = f"rtsp://pilot:hunter2@{host}/camera"
    with subprocess.Popen("mediamtx", cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            next(line for line in server.stdout if "[RTSP]" in line)
            with sending(address, "rtsp", rtsp_transport="tcp"), frames_of(address) as frames:
                assert_is_the_scene(frames)
                with pytest.raises(InputError, match=f"^cannot read rtsp://{host}: .*401"):
                    frames_of(address.replace("hunter2", "wrong"))
        finally:
            server.terminate()


@pytest.mark.parametrize(("name", "container"), [("a.ts", "mpegts"), ("a.m3u8", "hls")])
def test_a_file_on_a_web_server_is_read_whole(tmp_path, name, container):
    send_h264(str(tmp_path / name), IMAGES, container)
    with WebCamera(functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        clip = open_source(f"{server.address}/{name}", patience=PATIENT)
        assert [each.number for each in clip.frames()] == list(range(1, 91))
    assert (clip.live, clip.name) == (False, server.name)


def test_a_wrong_password_is_not_tried_again():
    with WebCamera() as camera, pytest.raises(InputError, match=f"read {camera.name}: .*401"):
        frames_of(f"{camera.address}/locked")
    assert camera.requests <= 2  # without it, and with it


def test_silence_and_refusal_time_out_with_their_cause():
    with socket.socket() as mute:
        mute.bind((LOOPBACK, 0))
        name = f"rtsp://{LOOPBACK}:{mute.getsockname()[1]}"
        with pytest.raises(
            InputError, match=f"^no frame from {name} for 0.8 s: Connection refused"
        ):
            frames_of(f"{name}/a?password=hunter2", Patience(0.8))
        mute.listen()
        with pytest.raises(InputError, match=r"0\.4 s: it does not answer"):
            frames_of(name, Patience(0.4))


def test_a_device_that_is_not_there_is_named():
    with pytest.raises(InputError, match=r"/dev/video987 for 0\.8 s: No such file"):
        frames_of("/dev/video987?video_size=640x480", Patience(0.8))


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("rtsp://admin:secret@camera.test:554/live", "rtsp://camera.test:554"),
        ("rtsp://admin:se@cr:et@[::1]/live", "rtsp://[::1]"),
        ("http://camera.test/video?user=admin&pwd=secret", "http://camera.test"),
        ("rtsp://camera.test/user=admin_password=secret", "rtsp://camera.test"),
        ("rtsp://admin:12/secret@camera.test/live", "rtsp://..."),
        ("http://camera.test/?pwd=my@secret", "http://..."),
        ("rtsp://admin:secret", "rtsp://..."),
    ],
)
def test_a_name_holds_no_password(address, name):
    assert public_name(address) == name


def test_the_clock_takes_the_senders_spacing_but_not_its_jumps():
    clock, start = StreamClock(), 10**18
    arrivals = [(7.0, 0), (7.1, 0.01), (7.2, 0.25), (0.0, 0.3), (900, 0.4), (None, 0.45)]
    ticks = [clock.tick(own, start + round(arrival * 1e9)) for own, arrival in arrivals]
    assert [seconds for seconds, _ in ticks] == pytest.approx([0, 0.1, 0.2, 0.25, 0.35, 0.4])
    stamps = [(stamp - start) / 1e9 for _, stamp in ticks]
    assert stamps == pytest.approx([0, 0.01, 0.11, 0.3, 0.4, 0.45], abs=1e-3)


def test_a_live_stream_leaves_no_frames_for_the_cycle_collector():
    def frames_alive():
        return sum(type(each) is av.VideoFrame for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = frames_alive()
        with WebCamera() as camera, frames_of(f"{camera.address}/mjpeg") as frames:
            assert_is_the_scene(frames, 20)
            assert frames_alive() - before < 8
    finally:
        gc.enable()


def test_a_protocol_that_pyav_lacks_is_said_at_once():
    address = f"srt://{LOOPBACK}:{free_port(socket.SOCK_DGRAM)}"
    with pytest.raises(InputError) as refusal:
        open_source(address, patience=Patience(2))
    if "no frame from" in str(refusal.value) and "Protocol not found" not in str(refusal.value):
        pytest.skip("this PyAV has SRT")
    assert "built without that protocol" in str(refusal.value)
