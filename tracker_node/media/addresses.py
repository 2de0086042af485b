"""Streams and devices: telling them from files, naming them, and opening them."""

import re
from typing import Any
from urllib.parse import parse_qsl

import av

from tracker_node.media.clip import InputError

_SCHEMES = "rtsp", "rtsps", "http", "https", "udp", "rtp", "tcp", "srt", "rtmp", "rtmps"
_ADDRESS = re.compile(r"([a-z][a-z\d+.-]*)://(.*)", re.IGNORECASE | re.DOTALL)
# What follows the credentials. It must be clear where they end.
_HOST = re.compile(r"(?:[^/?#]*@)?((?:[\w.-]*|\[[\da-fA-F:]+])(?::\d{1,5})?)(?:[/?#][^@]*)?")
_DEVICES = "/dev/video", "/dev/v4l/"
_OPTIONS = {
    "analyzeduration": "500000",  # microseconds for which FFmpeg studies a stream
    "rtsp_flags": "prefer_tcp",  # which loses no packets, and passes firewalls
    "overrun_nonfatal": "1",
}


def is_address(source: str) -> bool:
    return bool(_ADDRESS.match(source)) or source.startswith(_DEVICES) or source.endswith(".sdp")


def public_name(source: str) -> str:
    """Only the host and port, since cameras take passwords in the path and the query too."""
    if not (address := _ADDRESS.match(source)):
        return source.partition("?")[0]
    host = _HOST.fullmatch(address[2])
    return f"{address[1]}://{host[1] if host else '...'}"


def is_web(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def connect(source: str, timeout: float) -> Any:
    """A container, whose reading gives up after `timeout` seconds of silence."""
    if source.startswith(_DEVICES):
        device, _, query = source.partition("?")
        return av.open(device, format="v4l2", options=dict(parse_qsl(query)), timeout=timeout)
    if not (address := _ADDRESS.match(source)):
        options = _OPTIONS | {"protocol_whitelist": "file,udp,rtp"}
    elif (scheme := address[1].lower()) in _SCHEMES:
        source, options = f"{scheme}://{address[2]}", dict(_OPTIONS)
    else:
        raise InputError(f"cannot read {scheme}:// addresses, only {', '.join(_SCHEMES)}")
    return av.open(source, options=options, timeout=timeout, metadata_errors="replace")
