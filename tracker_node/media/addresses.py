"""Streams and devices: telling them from files, naming them, and opening them."""

import os
import re
from typing import Any
from urllib.parse import parse_qsl

import av

from tracker_node.media.clip import InputError
from tracker_node.media.containers import open_container
from tracker_node.media.decoders import DECODER_OPTIONS

_SCHEMES = "rtsp", "rtsps", "http", "https", "udp", "rtp", "tcp", "srt", "rtmp", "rtmps"
_ADDRESS = re.compile(r"([a-z][a-z\d+.-]*)://(.*)", re.IGNORECASE | re.DOTALL)
# What follows the credentials. It must be clear where they end.
_HOST = re.compile(r"(?:[^/?#]*@)?((?:[\w.-]*|\[[\da-fA-F:]+])(?::\d{1,5})?)(?:[/?#][^@]*)?")
# A path has one slash where an address had two.
_ADDRESS_IN_TEXT = re.compile(rf"\b({'|'.join(_SCHEMES)})://?(\S*[@?=]\S*)", re.IGNORECASE)
_DEVICES = "/dev/video", "/dev/v4l/"
_OPTIONS = DECODER_OPTIONS | {
    "analyzeduration": "500000",  # microseconds for which FFmpeg studies a stream
    "rtsp_flags": "prefer_tcp",  # which loses no packets, and passes firewalls
    "overrun_nonfatal": "1",
}


def is_address(source: str) -> bool:
    source = source.strip()
    return bool(_ADDRESS.match(source)) or source.startswith(_DEVICES) or source.endswith(".sdp")


def missing_name(source: str) -> str:
    """Says that there is no such file. It may be a mistyped address, with a password in it."""
    start, *rest = re.split(r"[:?=]", source, maxsplit=1)
    if not rest or (os.sep in start and os.path.isdir(os.path.dirname(start))):
        return f"{source} does not exist"
    return f"{start}... does not exist. If it is an address, it must start as rtsp:// does"


def without_passwords(text: str) -> str:
    """For a message that repeats an argument, where an address may have gone by mistake."""
    return _ADDRESS_IN_TEXT.sub(lambda found: public_name(f"{found[1]}://{found[2]}"), text)


def public_name(source: str) -> str:
    """Only the host and port, since cameras take passwords in the path and the query too."""
    if not (address := _ADDRESS.match(source.strip())):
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
    try:
        return open_container(source, options=options, timeout=timeout)
    except av.ProtocolNotFoundError:
        raise InputError(
            "this PyAV's FFmpeg was built without that protocol. Relay the stream as rtsp:// or "
            "udp://, or build PyAV against an FFmpeg that has it"
        ) from None
