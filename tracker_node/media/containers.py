"""Opening a file or a stream with FFmpeg, for reading."""

from functools import partial
from typing import Any

import av

# Cameras write tags that are not UTF-8. Before version 19, PyAV refuses such a file by default.
_LENIENT: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)

open_container = partial(av.open, **_LENIENT)
