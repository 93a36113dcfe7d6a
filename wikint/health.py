"""`/healthz`, and the sign of life that workers give for it. That goes by way of the broker, as their jobs do."""

import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from packages_app.models import Job
from wikint.celery import QUEUES
from wikint.chores import sign_of_life

_PINNED = "pinned"
QUEUE_NAMES = (*QUEUES, _PINNED)


class BrokerDown(Exception):
    pass


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Without broker or workers, pages can still be read and saved. So only the database makes it answer 503."""
    found = parts()
    status = "failing" if found["database"] != "ok" else "ok" if set(found.values()) == {"ok"} else "degraded"
    return JsonResponse({"status": status} | found, status=503 if status == "failing" else 200)


def parts() -> dict[str, str]:
    found = dict.fromkeys(("database", "broker", "worker", "chores", "queue"), "ok")
    try:
        if stuck := _stuck_queues():
            found["queue"] = f"stuck: {', '.join(stuck)}"
    except Error:
        found |= {"database": "unreachable", "queue": "unknown"}
    try:
        if idle := [queue for queue in QUEUES if not _is_served(queue)]:
            found["worker"] = f"none for: {', '.join(idle)}"
    except BrokerDown:
        found |= {"broker": "unreachable", "worker": "unknown"}
    if (sign := sign_of_life()) is None:
        found["chores"] = "stopped" if found["broker"] == "ok" else "unknown"
    elif sign.failing:
        found["chores"] = f"failing: {', '.join(sign.failing)}"
    if is_reachable := getattr(default_storage, "is_reachable", None):
        found["bucket"] = "ok" if is_reachable() else "unreachable"
    return found


def public_name(queue: str) -> str:
    """A package's own queue may bear its name."""
    return queue if queue in QUEUE_NAMES else _PINNED


def _stuck_queues() -> list[str]:
    """Those in which a job has long been waiting, though none is running and none has ended meanwhile."""
    now = timezone.now()
    since = now - timedelta(seconds=2 * settings.WIKINT_STALLED_SECONDS)
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED, follows=None, due__isnull=False)
    stuck = set()
    for queue in set(unfinished.filter(created__lt=since).values_list("queue", flat=True)):
        running = unfinished.filter(queue=queue, state=Job.State.RUNNING, due__gt=now)
        ended = Job.objects.filter(queue=queue, finished__gt=since).exclude(state=Job.State.CANCELLED)
        if not running.exists() and not ended.exists():
            stuck.add(public_name(queue))
    return sorted(stuck)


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
