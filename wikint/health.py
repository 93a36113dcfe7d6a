"""`/healthz`, and the sign of life that workers give for it. That goes by way of the broker, as their jobs do."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from wikint.celery import QUEUES


class BrokerDown(Exception):
    pass


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Without broker or workers, pages can still be read and saved. So only the database makes it answer 503."""
    parts = {"database": "ok", "broker": "ok", "worker": "ok"}
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        parts["database"] = "unreachable"
    try:
        if idle := [queue for queue in QUEUES if not _is_served(queue)]:
            parts["worker"] = f"none for: {', '.join(idle)}"
    except BrokerDown:
        parts |= {"broker": "unreachable", "worker": "unknown"}
    status = "failing" if parts["database"] != "ok" else "ok" if set(parts.values()) == {"ok"} else "degraded"
    return JsonResponse({"status": status} | parts, status=503 if status == "failing" else 200)


def keep_signalling(queues: Sequence[str]) -> None:
    def signal() -> None:
        while True:
            with suppress(BrokerDown):
                for queue in queues:
                    _mark_served(queue)
            time.sleep(_seconds_valid() / 6)

    threading.Thread(target=signal, daemon=True).start()


def _seconds_valid() -> int:
    return max(3, settings.WIKINT_STALLED_SECONDS // 2)


def _mark_served(queue: str) -> None:
    if settings.REDIS_URL:
        _redis("SET", f"wikint:worker:{queue}", 1, "EX", _seconds_valid())
    else:
        _folder_entry(queue, touch=True)


def _is_served(queue: str) -> bool:
    if settings.REDIS_URL:
        return bool(_redis("EXISTS", f"wikint:worker:{queue}"))
    return time.time() - _folder_entry(queue) < _seconds_valid()


def _folder_entry(queue: str, *, touch: bool = False) -> float:
    """When a worker last touched it."""
    file = Path(settings.WIKINT_HOME, "queues", quote(queue, safe="") + ".alive")
    try:
        file.parent.mkdir(exist_ok=True)
        if touch:
            file.touch()
        return file.stat().st_mtime if file.exists() else 0
    except OSError as error:
        raise BrokerDown from error


def _redis(*command: object) -> object:
    import redis

    try:
        return _client().execute_command(*command)
    except redis.RedisError as error:
        raise BrokerDown from error


@cache
def _client() -> Any:
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    return redis.Redis.from_url(
        settings.REDIS_URL, socket_timeout=2, socket_connect_timeout=2, retry=Retry(NoBackoff(), 1)
    )
