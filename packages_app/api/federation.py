"""`/paired`, at which paired sites ask. Their tokens open nothing else."""

from collections.abc import Callable
from functools import reduce
from http import HTTPStatus
from operator import or_
from typing import Any

import msgspec
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from packages_app.access.sites import SiteGate, site_for
from packages_app.actions.federation.site_pair import accept_pairing
from packages_app.errors import Forbidden, Invalid, Refusal
from packages_app.federation import messages
from packages_app.plugins import plugins
from packages_app.reasoning.federation import offers, sealed

Replies = dict[type[messages.Request], Callable[[SiteGate, Any], object]]
# What replies to each of the wiki's own kinds of request.
_OWN: Replies = {
    messages.Pair: lambda gate, request: accept_pairing(gate.site, request),
    messages.Catalogue: offers.catalogue,
    messages.States: offers.states,
    messages.Outline: offers.outline,
    messages.Pages: offers.pages,
    messages.Module: offers.module,
    messages.Consult: sealed.consult,
}
_STATUS = {"forbidden": HTTPStatus.FORBIDDEN, "not_found": HTTPStatus.NOT_FOUND}


@csrf_exempt
@require_POST
def paired(request: HttpRequest) -> HttpResponse:
    try:
        site = site_for(request.headers.get("Authorization", "").removeprefix("Bearer "))
        message = _decoded(request)
        if not site.secret and not isinstance(message, messages.Pair):
            raise Forbidden("This token is an invitation, and can only be used to pair.")
        return _json(_replies()[type(message)](SiteGate(site), message))
    except Refusal as refusal:
        return _json(
            messages.Refused(refusal.reason, str(refusal)), _STATUS.get(refusal.reason, HTTPStatus.BAD_REQUEST)
        )


def _decoded(request: HttpRequest) -> messages.Request:
    try:
        message: messages.Request = msgspec.json.decode(request.body, type=reduce(or_, _replies()))
    except RequestDataTooBig:
        raise Invalid("The request is too large.") from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise Invalid(f"The request can't be read: {error}") from None
    return message


def _json(content: object, status: int = HTTPStatus.OK) -> HttpResponse:
    return HttpResponse(msgspec.json.encode(content), "application/json", status)


def _replies() -> Replies:
    return _OWN | {request: reply for plugin in plugins() for request, reply in plugin.replies.items()}
