"""Streams and devices: telling them from files, and naming them."""

import os
import re

SCHEMES = "rtsp", "rtsps", "http", "https", "udp", "rtp", "tcp", "srt", "rtmp", "rtmps"
ADDRESS = re.compile(r"([a-z][a-z\d+.-]*)://(.*)", re.IGNORECASE | re.DOTALL)
# What follows the credentials. It must be clear where they end.
_HOST = re.compile(r"(?:[^/?#]*@)?((?:[\w.-]*|\[[\da-fA-F:]+])(?::\d{1,5})?)(?:[/?#][^@]*)?")
# A path has one slash where an address had two.
_ADDRESS_IN_TEXT = re.compile(rf"\b({'|'.join(SCHEMES)})://?(\S*[@?=]\S*)", re.IGNORECASE)
DEVICES = "/dev/video", "/dev/v4l/"


def is_address(source: str) -> bool:
    source = source.strip()
    return bool(ADDRESS.match(source)) or source.startswith(DEVICES) or source.endswith(".sdp")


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
    if not (address := ADDRESS.match(source.strip())):
        return source.partition("?")[0]
    host = _HOST.fullmatch(address[2])
    return f"{address[1]}://{host[1] if host else '...'}"


def is_web(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))
