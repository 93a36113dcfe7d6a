"""The log's lines, cleared of secrets. An exception or an address may quote one."""

import logging
import os
import re
from urllib.parse import unquote, urlsplit

_SECRETS = re.compile(
    r"(?P<kept>://[^/\s:@]*:)[^/\s]+(?=@)"
    r"|(?P<start>\bwikint_(?:site_)?(?=[\w-]{40})|\bwhsec_|/join/|/password/\d+/|[?&]key=|Bearer )[\w+/=.:-]+"
)
_URLS = ("DATABASE_URL", "REDIS_URL", "WIKINT_SMTP_URL")
_SHORTEST = 6


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}: {message}", style="{")

    def format(self, record: logging.LogRecord) -> str:
        # No text of a user's can pass for an entry: only an entry starts at the margin.
        return without_secrets(super().format(record)).replace("\r", "\\r").replace("\n", "\n  ")


def without_secrets(text: str) -> str:
    passwords = [urlsplit(os.environ.get(name, "")).password or "" for name in _URLS]
    for secret in (
        os.environ.get("WIKINT_SECRET_KEY", ""),
        os.environ.get("WIKINT_METRICS_TOKEN", ""),
        *passwords,
        *map(unquote, passwords),
    ):
        text = text.replace(secret, "…") if len(secret) >= _SHORTEST else text
    return _SECRETS.sub(lambda found: f"{found['kept'] or found['start']}…", text)


def log_activity() -> None:
    """For the site and its workers. Other commands tell their user directly."""
    if not os.environ.get("WIKINT_LOG"):
        for name in ("packages_app", "wikint.chores"):
            logging.getLogger(name).setLevel(logging.INFO)
