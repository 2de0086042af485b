"""Opening a file or a stream with FFmpeg, for reading."""

from functools import partial
from typing import Any
from urllib.parse import parse_qsl

import av

from tracker_node.media.addresses import ADDRESS, DEVICES, SCHEMES
from tracker_node.media.clip import InputError
from tracker_node.media.decoders import DECODER_OPTIONS

_OPTIONS = DECODER_OPTIONS | {
    "analyzeduration": "500000",  # microseconds for which FFmpeg studies a stream
    "rtsp_flags": "prefer_tcp",  # which loses no packets, and passes firewalls
    "overrun_nonfatal": "1",
}
# Cameras write tags that are not UTF-8. Before version 19, PyAV refuses such a file by default.
_LENIENT: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)

open_container = partial(av.open, **_LENIENT)


def connect(source: str, timeout: float) -> Any:
    """A container, whose reading gives up after `timeout` seconds of silence."""
    if source.startswith(DEVICES):
        device, _, query = source.partition("?")
        return av.open(device, format="v4l2", options=dict(parse_qsl(query)), timeout=timeout)
    if not (address := ADDRESS.match(source)):
        options = _OPTIONS | {"protocol_whitelist": "file,udp,rtp"}
    elif (scheme := address[1].lower()) in SCHEMES:
        source, options = f"{scheme}://{address[2]}", dict(_OPTIONS)
    else:
        raise InputError(f"cannot read {scheme}:// addresses, only {', '.join(SCHEMES)}")
    try:
        return open_container(source, options=options, timeout=timeout)
    except av.ProtocolNotFoundError:
        raise InputError(
            "this PyAV's FFmpeg was built without that protocol. Relay the stream as rtsp:// or "
            "udp://, or build PyAV against an FFmpeg that has it"
        ) from None
