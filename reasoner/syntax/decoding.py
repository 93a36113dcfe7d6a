"""From bytes as people save them to UTF-8."""

import codecs
import io
import re
import zlib

from reasoner.errors import InputError
from reasoner.regex import regex
from reasoner.syntax import bounds

_CHUNK = 1 << 22
_DECLARED = regex(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.:-]+)[\"']")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WESTERN = ("iso8859-1", "cp1252")
# Latin-1 has control codes where Windows-1252 has quotes and dashes; files that claim the first mean the second.
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)}
_WINDOWS_TABLE = "".join(_WINDOWS.get(byte, chr(byte)) for byte in range(0x100))


def too_large(source: str, what: str, limit: int) -> InputError:
    return InputError(f"{what} more than the limit of {limit // bounds.MEGABYTE:,} MB", source=source)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def gunzipped(data: bytes, source: str, room: int | None = None) -> bytes:
    """The content of gzipped data, or the data itself. It may take up `room` bytes."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip

    room = bounds.MAX_UNPACKED_BYTES if room is None else room
    unpacked = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while chunk := file.read(_CHUNK):
                if unpacked.tell() + len(chunk) > room:
                    raise too_large(source, "unpacks to", bounds.MAX_UNPACKED_BYTES)
                unpacked.write(chunk)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or cut short ({error})", source=source) from None
    return unpacked.getvalue()


def as_utf8(data: bytes, source: str, notes: list[str]) -> bytes:
    """The same text in UTF-8, without a byte-order mark, and with plain line ends if all of them were Windows'."""
    data = _transcoded(data, source, notes)
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if b"\r" in data:
        if b"\n" not in data:
            data = data.replace(b"\r", b"\n")
        elif data.count(b"\r\n") == data.count(b"\n"):
            data = data.replace(b"\r\n", b"\n")
    return data[:-1] if data.endswith(b"\x1a") else data


def encoding_of(data: bytes, source: str) -> str:
    """The encoding that the data is read in. A byte-order mark is one of its characters."""
    if wide := _wide_encoding(data):
        return wide
    declared = _declared_encoding(data, source)
    if declared is None or declared.startswith(("utf-8", "utf-16", "utf-32")):
        return "utf-8"
    if declared in ("ascii", *_WESTERN) and not data.isascii() and (declared == "ascii" or _is_utf8(data)):
        return "utf-8"
    return declared


def _transcoded(data: bytes, source: str, notes: list[str]) -> bytes:
    encoding = encoding_of(data, source)
    if encoding in _WESTERN:
        return data if data.isascii() else codecs.charmap_decode(data, "strict", _WINDOWS_TABLE)[0].encode()
    if encoding not in ("utf-8", "ascii"):
        return _decoded(data, encoding, source)
    if _is_utf8(data):
        if _declared_encoding(data, source) in _WESTERN:
            notes.append("The file says that it is in Latin-1 or Windows-1252, but it is in UTF-8 and was read so.")
        return data
    # Whatever is valid UTF-8 stays so: files are often pasted together from both.
    text = data.decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    first = stray.search(text)
    line = text.count("\n", 0, first.start() if first else 0) + 1
    notes.append(f"Line {line} is not valid UTF-8, so such characters were read as Windows-1252. Check the accents.")
    return stray.sub(lambda match: _WINDOWS[ord(match[0]) - 0xDC00], text).encode()


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in data[:4])
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get(zeros)  # type: ignore[arg-type]


def _declared_encoding(data: bytes, source: str) -> str | None:
    match = _DECLARED.match(data[:1000])
    if match is None:
        return None
    name = match[1].decode()
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except (LookupError, UnicodeError):
        if _is_utf8(data):
            return None
        raise InputError(f"the encoding '{name}' is unknown. Save the file as UTF-8", source=source, line=1) from None


def _decoded(data: bytes, encoding: str, source: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)]
        cause = (
            f"the text is not valid {encoding.upper().removesuffix('-LE').removesuffix('-BE')}. Save the file as UTF-8"
        )
        raise InputError(cause, source=source, line=before.count(b"\n") + 1) from None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True
