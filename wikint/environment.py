"""Reading settings from the environment."""

import os
import re
from importlib.util import find_spec
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ImproperlyConfigured(f"{name} must be a whole number above 0, not '{text}'")
    return int(text)


def origins(name: str) -> list[str]:
    """As browsers spell them. `*` stands for all."""
    found = []
    for text in os.environ.get(name, "").lower().replace(",", " ").split():
        if not re.fullmatch(r"\*|https?://([a-z0-9.-]+|\[[0-9a-f:]+\])(:[0-9]+)?/?", text):
            raise ImproperlyConfigured(f"{name} lists origins such as https://query.example.org, or *, not '{text}'")
        found.append(text.rstrip("/").removesuffix(":443" if text.startswith("https:") else ":80"))
    return found


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def proxies() -> tuple[list[IPv4Network | IPv6Network], bool]:
    """The ranges in WIKINT_PROXY, and whether it has `*`."""
    words = os.environ.get("WIKINT_PROXY", "").replace(",", " ").split()
    try:
        return [ip_network(word, strict=False) for word in words if word != "*"], "*" in words
    except ValueError as error:
        raise ImproperlyConfigured(f"WIKINT_PROXY takes addresses and ranges such as 10.0.0.0/8: {error}") from None


def file_storage(home: Path) -> dict[str, Any]:
    """Where uploads, previews and built downloads go. Saving under a name that is taken replaces that file."""
    if not (text := os.environ.get("WIKINT_STORAGE_URL", "").strip()):
        options: dict[str, Any] = {"location": home, "allow_overwrite": True}
        return {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": options}
    url = urlsplit(text)
    if url.scheme != "s3" or not url.netloc or "@" in url.netloc or url.query:
        raise ImproperlyConfigured("WIKINT_STORAGE_URL must be s3://BUCKET or s3://BUCKET/FOLDER")
    if find_spec("storages") is None or find_spec("boto3") is None:
        raise ImproperlyConfigured('WIKINT_STORAGE_URL is set, which needs: pip install "django-storages[s3]"')
    from botocore.config import Config

    options = {
        "bucket_name": url.netloc,
        "location": url.path.strip("/"),
        # A larger file is read by way of the disk.
        "max_memory_size": 2**22,
        "client_config": Config(
            connect_timeout=5, read_timeout=30, retries={"total_max_attempts": 2}, max_pool_connections=128
        ),
    }
    return {"BACKEND": "wikint.bucket.BucketStorage", "OPTIONS": options}
