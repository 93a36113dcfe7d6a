"""Working in a proposal. The choice is kept in the session, but an open editor stays with the one that it began in."""

from collections.abc import Collection
from contextlib import suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.errors import Refusal
from packages_app.models import Package, Topic
from packages_app.reading.proposals.topics import find_topic, packages_of, revisable
from packages_app.web.common.views import View, number, use_gate

SESSION_KEY = "proposal"


def chosen_proposal(request: HttpRequest, gate: Gate, package: Package | None) -> Topic | None:
    """The one that the user works in, if it is still open and concerns the package."""
    if package and (chosen := request.session.get(SESSION_KEY)):
        with suppress(Refusal):
            proposal = revisable(gate, chosen)
            return proposal if package in packages_of(gate, proposal) else None
    return None


def look_through_proposal(request: HttpRequest, gate: Gate, package: Package | None) -> Gate:
    """For pages that only read: `?proposal=` shows them as any proposal would leave them."""
    given = number(request, "proposal")
    if proposal := find_topic(gate, given, Topic.Kind.PROPOSAL) if given else chosen_proposal(request, gate, package):
        return use_gate(request, gate.in_proposal(proposal))
    return gate


def gate_for_edits(request: HttpRequest, gate: Gate, packages: Collection[Package]) -> Gate:
    """What `proposable` does, for a view whose address doesn't name the packages that it edits."""
    chosen = (chosen_proposal(request, gate, package) for package in packages)
    if given := number(request, "proposal"):
        # One that was closed meanwhile refuses the save, and the editor keeps what was typed.
        gate = gate.in_proposal(find_topic(gate, given, Topic.Kind.PROPOSAL))
    elif "proposal" not in request.POST and (proposal := next(filter(None, chosen), None)):
        gate = gate.in_proposal(proposal)
    elif any(map(gate.must_propose, packages)) or "propose" in request.POST:
        gate = gate.in_proposal(None)
    return use_gate(request, gate)


def proposable(function: View) -> View:
    """Under `@view`, for one whose edits go to a proposal when the user works in one, or may only propose."""

    @wraps(function)
    def respond(request: HttpRequest, gate: Gate, package: Package, **parts: Any) -> HttpResponseBase:
        return function(request, gate_for_edits(request, gate, [package]), package, **parts)

    return respond


def after_proposing(request: HttpRequest, gate: Gate) -> HttpResponse:
    assert gate.proposal
    messages.success(request, "Your edit is in this proposal. The package changes when an editor accepts it.")
    return redirect("topic", gate.proposal.pk)
