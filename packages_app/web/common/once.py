"""A form that is sent twice has its effect once.

Django masks the CSRF token anew for each page that it draws, and no form can post without it. So the token tells the
page, and together with the address and the content it tells a second sending from a new one.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils.crypto import salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme

from packages_app.actions.forms import form_receipts
from packages_app.actions.forms.write_watch import WriteWatch, watching_writes
from packages_app.errors import Busy
from packages_app.jobs.waits import polls
from packages_app.models import FormReceipt
from packages_app.web.common.kept_answers import answer_again, keep_answer
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx
from packages_app.web.pages.submit import is_preview

AnyView = TypeVar("AnyView", bound=Callable[..., HttpResponseBase])

SECONDS_TO_WAIT = 90
# For a form that changed nothing for good, such as a question. Later it is simply done again.
DOUBLE_CLICK = timedelta(seconds=2)

_REFUSAL_MARKS = (b'role="alert"', b'class="errorlist')


def repeatable(view: AnyView) -> AnyView:
    """Marks a view that a script of the page calls again and again on purpose, with the same content."""
    vars(view)["is_repeatable"] = True
    return view


@dataclass(frozen=True)
class _Sending:
    key: str
    page: str
    session: str | None
    # Unlike the key, it is stored nowhere.
    secret: str


class OnceMiddleware:
    """It must come after those for CSRF, sessions and messages."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.method != "POST":
            return self.get_response(request)
        with watching_writes() as watch:
            response = self.get_response(request)
        if sending := vars(request).get("sending"):
            self._finish(request, sending, response, watch)
        return response

    def process_view(self, request: HttpRequest, view: Any, *arguments: Any) -> HttpResponse | None:
        if request.method != "POST" or getattr(view, "csrf_exempt", False) or getattr(view, "is_repeatable", False):
            return None
        if _is_live_check(request) or (sending := _sending(request)) is None:
            return None
        # With too many waiting, the page says that the first sending is still under way.
        with suppress(Busy):
            for _ in polls(SECONDS_TO_WAIT):
                state = form_receipts.earlier_or_begin(sending.key, sending.page)
                if state != FormReceipt.State.UNDER_WAY:
                    break
        if state is None:
            vars(request)["sending"] = sending
            return None
        if state == FormReceipt.State.DONE and (answer := answer_again(sending.secret, request)):
            return answer
        if state == FormReceipt.State.DONE and is_htmx(request):
            return HttpResponse(status=204)
        context = {"state": state, "back": _page_of_form(request)}
        return render(request, "sent_before.html", context, status=200 if state == FormReceipt.State.DONE else 409)

    def _finish(self, request: HttpRequest, sending: _Sending, response: HttpResponseBase, watch: WriteWatch) -> None:
        # Reading the messages through their public interface would use them up.
        notices = list(getattr(messages.get_messages(request), "_queued_messages", ()))
        if response.status_code >= 500 and watch.wrote_for_good:
            form_receipts.finish(sending.key, sending.page, FormReceipt.State.FAILED, form_receipts.KEPT_FOR)
        elif not watch.wrote or _is_refusal(response, notices):
            form_receipts.withdraw(sending.key)
        else:
            if isinstance(response, HttpResponse):
                is_new_session = request.session.session_key != sending.session
                user = request.user if is_new_session and request.user.is_authenticated else None
                keep_answer(sending.secret, response, notices, user)
            kept_for = form_receipts.KEPT_FOR if watch.wrote_for_good else DOUBLE_CLICK
            form_receipts.finish(sending.key, sending.page, FormReceipt.State.DONE, kept_for)


def _is_live_check(request: HttpRequest) -> bool:
    """An editor sends its form for a preview at each pause in the typing."""
    return is_htmx(request) and is_preview(request)


def _sending(request: HttpRequest) -> _Sending | None:
    """None for a program that sends the cookie's own value as its token, which tells no page from another."""
    token = request.POST.get("csrfmiddlewaretoken") or request.headers.get("X-CSRFToken", "")
    if len(token) != CSRF_TOKEN_LENGTH:
        return None
    session = request.COOKIES.get(settings.SESSION_COOKIE_NAME)
    files = []
    for name in request.FILES:
        for file in request.FILES.getlist(name):
            digest = hashlib.sha256()
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
            files.append((name, file.name, digest.hexdigest()))
    content = request.get_full_path(), is_htmx(request), list(request.POST.lists()), files
    return _Sending(
        _hashed(token, session, content), _hashed(token, session), session, _hashed("answer", token, session, content)
    )


def _hashed(*parts: object) -> str:
    """The token among the parts is stored nowhere, so a password among them can't be guessed from the hash."""
    return salted_hmac("wikint.forms", ascii(parts), algorithm="sha256").hexdigest()


def _is_refusal(response: HttpResponseBase, notices: list[Message]) -> bool:
    """An error page, a redirect with an error to tell, or a form that came back with an alert."""
    if response.status_code >= 400 or any(notice.level >= messages.ERROR for notice in notices):
        return True
    return isinstance(response, HttpResponse) and any(mark in response.content for mark in _REFUSAL_MARKS)


def _page_of_form(request: HttpRequest) -> str:
    referrer = request.headers.get("Referer", "")
    if not url_has_allowed_host_and_scheme(referrer, request.get_host()):
        return ""
    return urlsplit(referrer)._replace(fragment="").geturl()
