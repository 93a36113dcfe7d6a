"""What all views share: the gate, the package that the address names, and the showing of refusals."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme

from packages_app.access.gate import Gate
from packages_app.actions.accounts.visitors import visitor_at
from packages_app.actions.commit.results import SaveResult
from packages_app.errors import Busy, Forbidden, Invalid, NotFound, Refusal
from packages_app.models import Origin
from packages_app.waiting import waiting
from packages_app.web.common.rendering import render
from packages_app.web.languages.choice import languages_of
from reasoner.errors import InputError

View = Callable[..., HttpResponseBase]

PAGE_SIZE = 50

_REFUSALS = {
    "not_found": (404, "Not found"),
    "forbidden": (403, "Not allowed"),
    "locked": (409, "Locked"),
    "edit_conflict": (409, "Changed in the meantime"),
}


def gate_of(request: HttpRequest) -> Gate:
    kept = vars(request)
    if "gate" not in kept:
        gate = Gate.of(request.user)
        gate = gate if gate.user else Gate(visitor_at(request.META.get("REMOTE_ADDR", "")))
        kept["gate"] = gate.in_languages(languages_of(request))
    found: Gate = kept["gate"]
    return found


def use_gate(request: HttpRequest, gate: Gate) -> Gate:
    """Makes it the request's gate, so that the frame of the page and its tags see what the view sees."""
    vars(request)["gate"] = gate
    return gate


def place(request: HttpRequest, origin: Origin | None) -> None:
    """Puts the page under the bar of a package or an ontology."""
    vars(request)["origin"] = origin


_readers = threading.BoundedSemaphore(3)


def view(function: View) -> View:
    """Calls `function(request, gate, ...)`, with `package`, `ontology` or `origin` of the address looked up.

    A refusal that the function lets through becomes an error page, or sends a visitor to log in.
    """

    @wraps(function)
    def respond(request: HttpRequest, **parts: Any) -> HttpResponseBase:
        gate = gate_of(request)
        try:
            if "\0" in request.path or any("\0" in text for _, texts in request.GET.lists() for text in texts):
                raise Invalid("The address holds a null character.")
            for name in parts.keys() & {"package", "ontology", "origin"}:
                parts[name] = _look_up(gate, name, parts[name])
                place(request, parts[name])
            return function(request, gate, **parts)
        except Busy as busy:
            response = problem(request, 503, "Not just now", str(busy))
            response["Retry-After"] = busy.seconds
            return response
        except Refusal as refusal:
            if isinstance(refusal, Forbidden) and gate.user is None and "script" not in request.POST:
                # A button's address can't be opened after logging in, so that leads back to the button's page.
                back = request.get_full_path() if request.method == "GET" else request.headers.get("Referer", "/")
                return redirect_to_login(back)
            return problem(request, *_REFUSALS.get(refusal.reason, (400, "That can't be done")), str(refusal))
        except InputError as error:
            return problem(request, 400, "That can't be read", str(error))

    return respond


def report_save(request: HttpRequest, result: SaveResult) -> SaveResult:
    """Has the next screen show what the author should know of a save."""
    for notice in result.notices:
        messages.warning(request, notice)
    return result


def tell_change(request: HttpRequest, number: int | None) -> None:
    """Has the next screen lead to the change that a save made, if it made one."""
    if number:
        words = 'Saved as change {}, which you can <a href="{}">see or undo</a>.'
        messages.success(request, format_html(words, number, reverse("change", args=[number])))
    else:
        messages.success(request, "Nothing was changed.")


def few_at_a_time(function: View) -> View:
    """For a busy page that waits for nothing. Python runs one thread at a time, so many would starve a save."""

    @wraps(function)
    def respond(request: HttpRequest, **parts: Any) -> HttpResponseBase:
        if not _readers.acquire(blocking=False):
            with waiting():
                _readers.acquire()
        try:
            return function(request, **parts)
        finally:
            _readers.release()

    return respond


def _look_up(gate: Gate, part: str, text: str) -> Origin:
    kind, name = text.split("/") if part == "origin" else (part[0], text)
    return gate.package(name) if kind == "p" else gate.ontology(name)


def problem(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    return render(request, "problem.html", {"title": title, "message": message, "status": status}, status=status)


@contextmanager
def refusals_shown(form: BaseForm, field: str | None = None) -> Iterator[None]:
    """A refusal ends the block and becomes an error of the form, which keeps what was typed."""
    try:
        yield
    except (Refusal, InputError) as error:
        form.add_error(field, str(error))


@contextmanager
def refusals_told(request: HttpRequest) -> Iterator[None]:
    """For a button that has no form to return to: a refusal ends the block and is told on the next page."""
    try:
        yield
    except (Forbidden, NotFound):
        raise
    except (Refusal, InputError) as error:
        messages.error(request, str(error))


def form_page(request: HttpRequest, form: BaseForm, title: str, button: str, intro: str = "") -> HttpResponse:
    return render(request, "form.html", {"form": form, "title": title, "button": button, "intro": intro})


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to: None unless the form was sent, even if it was sent empty."""
    return request.POST if request.method == "POST" else None


def parameter(request: HttpRequest, name: str) -> str:
    if name not in request.GET:
        raise Invalid(f"The address lacks '{name}'.")
    return request.GET[name]


def number(request: HttpRequest, name: str) -> int | None:
    text = request.POST.get(name) or request.GET.get(name)
    if not text:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise Invalid(f"'{name}' must be a whole number.")
    return int(text)


def offset_of(request: HttpRequest) -> int:
    return number(request, "offset") or 0


def next_address(request: HttpRequest) -> str | None:
    """The address on this site to go on to, if the request names one."""
    then = request.POST.get("next") or request.GET.get("next", "")
    return then if then.startswith("/") and then.isprintable() and url_has_allowed_host_and_scheme(then, None) else None


def go_back(request: HttpRequest, otherwise: str) -> HttpResponse:
    return HttpResponseRedirect(next_address(request) or otherwise)


def is_htmx(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers
