"""The answer to a form, kept a moment for a second sending, which may reach another process.

It may hold a secret, such as a new token. So it is encrypted, with a key that only the same sending gives again.
"""

import pickle
from base64 import urlsafe_b64encode
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from http.cookies import SimpleCookie

from cryptography.fernet import Fernet, InvalidToken
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.contrib.messages.storage.base import Message
from django.core.cache import caches
from django.http import HttpRequest, HttpResponse

# A browser drops the answer to the first click of two, so the second gets that answer if it comes this soon.
SECONDS_KEPT = 10


@dataclass(frozen=True)
class _Answer:
    content: bytes
    status: int
    headers: dict[str, str]
    cookies: SimpleCookie
    notices: list[Message]
    logged_in: User | None


def keep_answer(secret: str, response: HttpResponse, notices: list[Message], logged_in: User | None) -> None:
    answer = _Answer(
        response.content, response.status_code, dict(response.headers), response.cookies, notices, logged_in
    )
    caches["shared"].set(_name(secret), _cipher(secret).encrypt(pickle.dumps(answer)), SECONDS_KEPT)


def answer_again(secret: str, request: HttpRequest) -> HttpResponse | None:
    with suppress(InvalidToken):
        # Decrypting proves that the site wrote it.
        answer: _Answer = pickle.loads(_cipher(secret).decrypt(caches["shared"].get(_name(secret), b"")))
        if answer.logged_in:
            auth.login(request, answer.logged_in)
        for notice in answer.notices:
            messages.add_message(request, notice.level, notice.message, notice.extra_tags or "")
        response = HttpResponse(answer.content, status=answer.status, headers=answer.headers)
        response.cookies = answer.cookies
        return response
    return None


def _name(secret: str) -> str:
    return f"answer:{sha256(secret.encode()).hexdigest()}"


def _cipher(secret: str) -> Fernet:
    return Fernet(urlsafe_b64encode(bytes.fromhex(secret)))
