"""The cache `shared`, which all processes of a site see. `add` and `incr` are atomic, and neither touches the database.

It may forget at any time, so it holds only what may be lost: counts for rate limits, presence and signs of life.
Pages are read and passwords are tried also while Redis is down or the disk is full. So then each machine, or each
process, keeps count by itself.
"""

import logging
import sqlite3
import time
from collections.abc import Callable
from typing import Any, ClassVar

import diskcache
from django.core.cache import caches
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache

log = logging.getLogger(__name__)

SECONDS_BEFORE_NEXT_TRY = 5


def _passed_on(name: str) -> Callable[..., Any]:
    def method(self: "_CacheWithFallback", *arguments: Any, **options: Any) -> Any:
        kind = type(self)
        if time.monotonic() >= kind.next_try:
            try:
                if self.location not in kind.opened:
                    kind.opened[self.location] = self.open()
                return self.call(kind.opened[self.location], name, *arguments, **options)
            except self.outages() as error:
                log.warning("%s, so for now limits are counted apart: %r", self.outage, error)
                kind.next_try = time.monotonic() + SECONDS_BEFORE_NEXT_TRY
        return getattr(self.fallback(), name)(*arguments, **options)

    return method


class _CacheWithFallback(BaseCache):
    outage: ClassVar[str]
    next_try = 0.0
    # Django makes a backend for each thread and closes it after each request, which costs more than using it.
    opened: ClassVar[dict[str, BaseCache]] = {}

    def __init__(self, location: str, parameters: dict[str, Any]) -> None:
        super().__init__(parameters)
        self.location, self.parameters = location, parameters

    def open(self) -> BaseCache:
        raise NotImplementedError

    def fallback(self) -> BaseCache:
        raise NotImplementedError

    def outages(self) -> tuple[type[Exception], ...]:
        raise NotImplementedError

    def call(self, opened: BaseCache, name: str, *arguments: Any, **options: Any) -> Any:
        return getattr(opened, name)(*arguments, **options)

    add = _passed_on("add")
    get = _passed_on("get")
    get_many = _passed_on("get_many")
    set = _passed_on("set")
    touch = _passed_on("touch")
    incr = _passed_on("incr")
    delete = _passed_on("delete")
    clear = _passed_on("clear")


class HomeCache(_CacheWithFallback):
    """SQLite files of its own in the home, for the processes of one machine."""

    outage = "The cache in the home can't be written"

    def fallback(self) -> BaseCache:
        return LocMemCache(self.location, {"OPTIONS": {"MAX_ENTRIES": 10_000}})

    def open(self) -> BaseCache:
        opened: BaseCache = diskcache.DjangoCache(self.location, self.parameters)
        return opened

    def outages(self) -> tuple[type[Exception], ...]:
        return sqlite3.Error, OSError, diskcache.Timeout

    def call(self, opened: BaseCache, name: str, *arguments: Any, **options: Any) -> Any:
        # The library takes any error at the start of a write for a held lock, and would try again for ever.
        once = {} if name in ("get_many", "clear") else {"retry": False}
        result = super().call(opened, name, *arguments, **options, **once)
        if (name, result) in (("set", False), ("incr", None)):
            raise diskcache.Timeout
        return result


class RedisOrHomeCache(_CacheWithFallback):
    outage = "Redis doesn't answer"

    def fallback(self) -> BaseCache:
        return caches["machine"]

    def open(self) -> BaseCache:
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        # One more try mends a connection that a restart of Redis has closed.
        options = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5, "retry": Retry(NoBackoff(), 1)}
        return RedisCache(self.location, self.parameters | {"OPTIONS": options})

    def outages(self) -> tuple[type[Exception], ...]:
        from redis import RedisError

        return (RedisError,)
