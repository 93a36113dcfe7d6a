"""The site's mail. Links in it start with WIKINT_URL, never with a host name that a request supplied."""

import logging
import smtplib

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


class Undelivered(Exception):
    """The message is the cause. A refusal of the site's own login or sender is not one for good: an admin mends it."""

    def __init__(self, error: Exception) -> None:
        code, said = 0, b""
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            code, said = next(iter(error.recipients.values()))
        elif isinstance(error, smtplib.SMTPResponseException):
            code, said = error.smtp_code, error.smtp_error if isinstance(error.smtp_error, bytes) else b""
        super().__init__(" ".join(f"{code} {said.decode(errors='replace')}".split()) if code else str(error))
        is_misspelled = not isinstance(error, OSError)
        self.refuses_address = is_misspelled or (code >= 500 and isinstance(error, smtplib.SMTPRecipientsRefused))
        self.is_for_good = self.refuses_address or (code >= 500 and isinstance(error, smtplib.SMTPDataError))
        self.concerns_everybody = not (
            is_misspelled or isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
        )


def is_set_up() -> bool:
    return bool(settings.EMAIL_HOST and settings.WIKINT_URL)


def send(to: str, subject: str, template: str, **context: object) -> bool:
    """Whether the server took the message. Call it outside the write lock, since that may take a while."""
    if not (to and is_set_up()):
        return False
    try:
        deliver(to, subject, template, **context)
    except Undelivered:
        return False
    return True


def deliver(to: str, subject: str, template: str, **context: object) -> None:
    """As `send`, but raises `Undelivered`."""
    body = render_to_string(f"mail/{template}.txt", {"site": settings.WIKINT_URL, **context})
    try:
        send_mail(" ".join(subject.split()), body, None, [to])
    except (OSError, ValueError) as error:
        logger.warning("Mail to %s could not be sent: %s", to, error)
        raise Undelivered(error) from None
