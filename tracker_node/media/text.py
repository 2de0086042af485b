"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from tracker_node.media.clip import InputError

# UTF-32 comes first because its little-endian mark starts like UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path) -> str:
    """UTF-8, or whatever a byte-order mark declares, with plain line ends."""
    try:
        data = path.read_bytes()
        encoding = next((name for marks, name in _MARKS if data.startswith(marks)), "utf-8-sig")
        text = data.decode(encoding)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")
