"""Django's storage in an S3 bucket, for a site on several machines."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, ClassVar

from boto3.exceptions import Boto3Error
from botocore.exceptions import BotoCoreError, ClientError
from storages.backends.s3 import S3Storage

from packages_app.errors import Busy
from packages_app.waiting import waiting

log = logging.getLogger(__name__)


@contextmanager
def _outages_told() -> Iterator[None]:
    try:
        yield
    except (Boto3Error, BotoCoreError, ClientError) as error:
        if isinstance(error, ClientError) and error.response.get("Error", {}).get("Code") in ("404", "NoSuchKey"):
            raise FileNotFoundError(str(error)) from None
        log.error("The bucket of WIKINT_STORAGE_URL can't be used: %s", error)
        raise Busy("The site's file storage can't be used just now. Try again later, or tell an admin.", 60) from None


class BucketStorage(S3Storage):  # type: ignore[misc]
    _lock = threading.Lock()
    _by_endpoint: ClassVar[dict[str | None, Any]] = {}

    @property
    def connection(self) -> Any:
        """The library makes one for each thread, at 12 MB each. It only uses their clients, which threads can share."""
        with self._lock:
            if self.endpoint_url not in self._by_endpoint:
                self._by_endpoint[self.endpoint_url] = super().connection
            return self._by_endpoint[self.endpoint_url]

    def _open(self, name: str, mode: str = "rb") -> Any:
        # Fetched now and within the request's turn, so that only a few large files are on their way at once.
        with _outages_told():
            return super()._open(name, mode).open()

    def _save(self, name: str, content: Any) -> Any:
        with _outages_told(), waiting():
            return super()._save(name, content)

    def delete(self, name: str) -> None:
        with _outages_told(), waiting():
            super().delete(name)

    def listdir(self, name: str) -> Any:
        with _outages_told(), waiting():
            return super().listdir(name)

    def get_modified_time(self, name: str) -> datetime:
        with _outages_told():
            modified: datetime = super().get_modified_time(name)
            return modified
