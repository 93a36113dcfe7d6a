"""Django's storage in an S3 bucket, for a site on several machines."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from typing import Any, ClassVar

from boto3.exceptions import Boto3Error
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from storages.backends.s3 import S3Storage

from packages_app.errors import Busy
from packages_app.waiting import waiting

log = logging.getLogger(__name__)

SECONDS_TO_ANSWER = 2
SECONDS_BETWEEN_PROBES = 5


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
    _has_answered, _next_probe = False, 0.0

    @property
    def connection(self) -> Any:
        """The library makes one for each thread, at 12 MB each. It only uses their clients, which threads can share."""
        with self._lock:
            if self.endpoint_url not in self._by_endpoint:
                self._by_endpoint[self.endpoint_url] = super().connection
            return self._by_endpoint[self.endpoint_url]

    def is_reachable(self) -> bool:
        """Anybody may ask `/healthz`, so the bucket is asked only every few seconds."""
        if time.monotonic() >= self._next_probe:
            try:
                self._impatient_client.list_objects_v2(Bucket=self.bucket_name, Prefix=self.location, MaxKeys=1)
                self._has_answered = True
            except (BotoCoreError, ClientError):
                self._has_answered = False
            self._next_probe = time.monotonic() + SECONDS_BETWEEN_PROBES
        return self._has_answered

    @cached_property
    def _impatient_client(self) -> Any:
        brief = Config(
            connect_timeout=SECONDS_TO_ANSWER, read_timeout=SECONDS_TO_ANSWER, retries={"total_max_attempts": 1}
        )
        return self._create_session().client(
            "s3", region_name=self.region_name, endpoint_url=self.endpoint_url, config=self.client_config.merge(brief)
        )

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
