"""Read a text file in whichever encoding it was saved, compressed or not."""

import codecs
from pathlib import Path

from epiroam.common.errors import BadInput
from epiroam.common.unpacking import NOT_TEXT, read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, limit: int, notices: list[str]) -> str:
    """The file's text, with plain line ends. A guessed code page is noted in `notices`."""
    try:
        data = read_bytes(path, limit)
    except OSError as error:
        raise BadInput(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise BadInput(f"{path}: {error}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadInput(f"{path}: {NOT_TEXT}")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise BadInput(f"{path}: this starts as {encoding} text but does not go on so; save it as UTF-8") from None
        text = data.decode("utf-8", errors="replace")
        faults = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", errors="ignore")) - faults > faults:
            line = text.count("\n", 0, text.index("\ufffd")) + 1
            notices.append(f"{path}:{line}: a byte is not UTF-8, as the rest is, so it is read as \ufffd")
        else:
            text = data.decode("cp1252", errors="replace")
            notices.append(
                f"{path} is not UTF-8, so it is read as Windows-1252; save it as UTF-8 if any text looks wrong"
            )
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").lstrip("\ufeff").rstrip("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"
