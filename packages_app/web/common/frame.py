"""What every page gets: its security policy, and what the bars at its top need to know."""

import secrets
from collections.abc import Callable
from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import patch_cache_control, patch_vary_headers

from packages_app.models import Ontology, Package
from packages_app.reading.history.news import newest_change
from packages_app.reading.notices.notices import unread_count
from packages_app.reading.terms.words import organisations
from packages_app.web.common.views import gate_of
from packages_app.web.proposals.workspace import chosen_proposal
from packages_app.web.terms.words import reading_as

# The nonce admits the one style sheet that the script editor makes for itself.
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

Responder = Callable[[HttpRequest], HttpResponseBase]

# The routes and kinds of job that answer from the package as it is, also for someone who works in a proposal.
LIVE_SCREENS = {
    "ask",
    "browse",
    "conflicts",
    "counterexample",
    "explain",
    "facts",
    "query",
    "reasoner",
    "repairs",
    "sparql-page",
}
# The routes whose edits a proposal can't hold.
DIRECT_SCREENS = {"move", "policies", "supply", "view-terms", "visibility"}


def security_policy(respond: Responder) -> Responder:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        nonce = vars(request)["nonce"] = secrets.token_urlsafe(16)
        response = respond(request)
        response.headers.setdefault("Content-Security-Policy", POLICY.format(nonce=nonce))
        if "Cache-Control" not in response.headers:
            # What a page shows depends on who asks, so no shared cache may keep it.
            patch_cache_control(response, private=True, no_cache=True)
        if "gate" in vars(request):
            patch_vary_headers(response, ["Accept-Language", "Cookie"])
        return response

    return middleware


def context(request: HttpRequest) -> dict[str, Any]:
    if not hasattr(request, "user"):
        return {}
    gate = gate_of(request)
    origin = vars(request).get("origin")
    package = origin if isinstance(origin, Package) else None
    chosen = cache(lambda: chosen_proposal(request, gate, package))
    return {
        "working_in": lambda: gate.proposal or chosen(),
        "is_session_proposal": lambda: chosen() is not None and gate.proposal in (None, chosen()),
        "live_screens": LIVE_SCREENS,
        "direct_screens": DIRECT_SCREENS,
        "proposing": gate.proposing,
        "proposal": gate.proposal,
        "may_propose": package is not None and gate.may_propose(package),
        "unread": cache(lambda: unread_count(gate)),
        "seen": newest_change,
        "is_admin": gate.is_admin,
        "has_organisations": lambda: bool(organisations(gate.packages())),
        "reading_as": reading_as(request) if gate.viewer.wording else "",
        "origin": origin,
        "package": package,
        "ontology": origin if isinstance(origin, Ontology) else None,
        "is_member": package is not None and gate.role(package) is not None,
        "may_edit": package is not None and gate.may_edit(package),
        "may_manage": package is not None and gate.may_manage(package),
    }
