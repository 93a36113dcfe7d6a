"""The site's mail. Links in it start with WIKINT_URL, never with a host name that a request supplied."""

import logging

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST and settings.WIKINT_URL)


def send(to: str, subject: str, template: str, **context: object) -> bool:
    """Whether the server took the message. Call it outside the write lock, since that may take a while."""
    if not (to and is_set_up()):
        return False
    body = render_to_string(f"mail/{template}.txt", {"site": settings.WIKINT_URL, **context})
    try:
        send_mail(" ".join(subject.split()), body, None, [to])
    except (OSError, ValueError) as error:
        logger.warning("Mail to %s could not be sent: %s", to, error)
        return False
    return True
