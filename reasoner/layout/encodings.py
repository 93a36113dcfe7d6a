"""A file's text as its reader sees it, and the way back to bytes like those that it came in."""

import codecs
import gzip
from collections.abc import Sequence

from reasoner.layout.splices import Span, Splice, spliced
from reasoner.syntax.decoding import as_utf8, encoding_of, gunzipped

_MARK, _END_OF_FILE = "\ufeff", "\x1a"


class EncodedText:
    """`text` has no byte-order mark, and plain line ends unless the file mixes them."""

    def __init__(self, content: bytes, name: str) -> None:
        data = gunzipped(content, name)
        self._is_gzipped = data is not content
        self._encoding = encoding_of(data, name)
        plain = as_utf8(data, name, [])
        self.text = plain.decode()
        self._opening, self._closing, self._line_end = "", "", "\n"
        # The same characters at the same places, but with any byte that the encoding lacks kept as it is.
        self._exact = self.text
        if plain is not data:
            self._take_apart(data.decode(self._encoding, "surrogateescape"))

    def _take_apart(self, whole: str) -> None:
        exact = whole.lstrip(_MARK)
        self._opening = whole[: len(whole) - len(exact)]
        if exact.endswith(_END_OF_FILE):
            exact, self._closing = exact[:-1], _END_OF_FILE
        if "\r" in exact and ("\n" not in exact or exact.count("\r\n") == exact.count("\n")):
            self._line_end = "\r\n" if "\n" in exact else "\r"
        self._exact = exact.replace(self._line_end, "\n")

    def encoded(self, splices: Sequence[Splice], spans: Sequence[Span] | None = None) -> bytes:
        """The file, or those spans of it, with the splices made; not gzipped."""
        # Only XML names an encoding that lacks characters, and it has references for them.
        encoding = self._encoding
        spelled = [
            each._replace(text=each.text.encode(encoding, "xmlcharrefreplace").decode(encoding)) for each in splices
        ]
        text = spliced(self._exact, spelled, spans).replace("\n", self._line_end)
        return (self._opening + text + self._closing).encode(encoding, "surrogateescape")

    def replaced(self, written: bytes) -> bytes:
        """A whole new file in UTF-8, with this one's line ends."""
        mark = codecs.BOM_UTF8 if self._opening and self._encoding == "utf-8" else b""
        return mark + written.replace(b"\n", self._line_end.encode())

    def packed(self, data: bytes) -> bytes:
        return gzip.compress(data, compresslevel=6, mtime=0) if self._is_gzipped else data
