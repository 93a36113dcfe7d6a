"""The cache `shared`, which all processes of a site see. `add` and `incr` are atomic, and neither touches the database.

It may forget at any time, so it holds only what may be lost: counts for rate limits, presence and signs of life.
"""

import logging
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import diskcache
from django.core.cache import caches
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.redis import RedisCache

log = logging.getLogger(__name__)

SECONDS_BEFORE_NEXT_TRY = 5


class HomeCache(diskcache.DjangoCache):  # type: ignore[misc]
    """A SQLite file of its own in the home, for the processes of one machine."""

    def close(self, **options: Any) -> None:
        """Django calls this after each request, and opening the file again costs more than using it."""


def _passed_on(name: str) -> Callable[..., Any]:
    def method(self: "RedisOrHomeCache", *arguments: Any, **options: Any) -> Any:
        from redis import RedisError

        if time.monotonic() >= RedisOrHomeCache.next_try:
            try:
                return getattr(self._redis, name)(*arguments, **options)
            except RedisError as error:
                log.warning("Redis doesn't answer, so for now this machine counts by itself: %r", error)
                RedisOrHomeCache.next_try = time.monotonic() + SECONDS_BEFORE_NEXT_TRY
        return getattr(caches["machine"], name)(*arguments, **options)

    return method


class RedisOrHomeCache(BaseCache):
    """Pages are read and saved while Redis is down, and passwords are tried. So then each machine keeps count alone."""

    next_try = 0.0

    def __init__(self, url: str, parameters: dict[str, Any]) -> None:
        super().__init__(parameters)
        self._url, self._parameters = url, parameters

    @cached_property
    def _redis(self) -> RedisCache:
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        # One more try mends a connection that a restart of Redis has closed.
        options = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5, "retry": Retry(NoBackoff(), 1)}
        return RedisCache(self._url, self._parameters | {"OPTIONS": options})

    add = _passed_on("add")
    get = _passed_on("get")
    get_many = _passed_on("get_many")
    set = _passed_on("set")
    touch = _passed_on("touch")
    incr = _passed_on("incr")
    delete = _passed_on("delete")
    clear = _passed_on("clear")
