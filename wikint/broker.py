"""The embedded broker: a Kombu transport that keeps a folder for each queue and a file for each message.

Kombu's own filesystem transport lets a reader take a file that is still being written, which loses the message.
Here a message gets its name only when it is whole, and belongs to the reader that manages to delete it.
"""

import os
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any
from urllib.parse import quote

from kombu.transport import virtual
from kombu.utils.json import dumps, loads

# A worker acknowledges finished jobs, and so makes room for the next, only between two waits.
LONGEST_WAIT = 0.05


class Channel(virtual.Channel):
    def _folder(self, queue: str) -> Path:
        transport: Any = self.connection
        return Path(transport.client.transport_options["folder"], quote(queue, safe="") + ".queue")

    def _messages(self, queue: str) -> list[Path]:
        folder = self._folder(queue)
        try:
            return [folder / name for name in sorted(os.listdir(folder)) if name.endswith(".json")]
        except FileNotFoundError:
            return []

    def _put(self, queue: str, message: Any, **options: Any) -> None:
        draft = self._folder(queue) / f"{time.time_ns():020}-{uuid.uuid4().hex}.draft"
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(dumps(message), encoding="utf-8")
        draft.rename(draft.with_suffix(".json"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in self._messages(queue):
            try:
                text = path.read_text(encoding="utf-8")
                path.unlink()
                return loads(text)
            except FileNotFoundError:  # Another worker took it.
                continue
            except ValueError:  # A power cut emptied it. Its job is queued again when the site starts.
                path.unlink(missing_ok=True)
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._messages(queue))

    def _purge(self, queue: str) -> int:
        messages = self._messages(queue)
        for path in messages:
            path.unlink(missing_ok=True)
        return len(messages)


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "folder"
    polling_interval = 0.02

    def drain_events(self, connection: Any, timeout: float | None = None, **options: Any) -> None:
        super().drain_events(connection, timeout=timeout and min(timeout, LONGEST_WAIT))
