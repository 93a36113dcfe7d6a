"""Taking in the files of a large form. Django's own handler keeps each open, and a process may open only so many."""

import io
import os
from tempfile import TemporaryFile
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class OneFileUploadHandler(FileUploadHandler):
    """Writes all files of a request, one after another, to one temporary file."""

    _spool: IO[bytes] | None = None
    _open_parts = 0

    def new_file(self, *arguments: Any, **keywords: Any) -> None:
        super().new_file(*arguments, **keywords)
        self._spool = self._spool or TemporaryFile()  # noqa: SIM115 (it is closed with its last part)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        assert self._spool
        self._spool.write(raw_data)

    def file_complete(self, file_size: int) -> "UploadedFile[bytes]":
        assert self._spool
        self._spool.flush()
        self._open_parts += 1
        part = io.BufferedReader(_Part(self, self._spool, self._spool.tell() - file_size, file_size))
        return UploadedFile(part, self.file_name, self.content_type, file_size, self.charset, self.content_type_extra)

    def part_closed(self) -> None:
        self._open_parts -= 1
        if self._spool and not self._open_parts:
            self._spool.close()
            self._spool = None


class _Part(io.RawIOBase):
    def __init__(self, handler: OneFileUploadHandler, spool: IO[bytes], start: int, size: int) -> None:
        self._handler, self._spool, self._start, self._size, self._position = handler, spool, start, size, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(0, offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        wanted = max(0, min(len(buffer), self._size - self._position))
        data = os.pread(self._spool.fileno(), wanted, self._start + self._position)
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        if not self.closed:
            self._handler.part_closed()
        super().close()
