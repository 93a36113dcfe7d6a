"""Terms that were picked "to borrow". The form names their packages, and nothing is borrowed until it is saved."""

from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponseBase

from packages_app.access.gate import Gate
from packages_app.actions.borrowing.joint_borrowing import borrowing_for, links_to
from packages_app.actions.commit.plans import Plan
from packages_app.models import Package
from packages_app.reading.borrowing.copies import lenders
from packages_app.web.common.views import View

FIELD = "borrow"


def borrows(function: View) -> View:
    """Under `@proposable`, for a view that saves by `submit`. Its gate also knows the terms of the form's lenders."""

    @wraps(function)
    def respond(request: HttpRequest, gate: Gate, package: Package, **parts: Any) -> HttpResponseBase:
        named = {*request.POST.getlist(FIELD), *request.GET.getlist(FIELD)} - {""}
        chosen = [each for each in lenders(gate, package) if each.name in named] if named else []
        vars(request).update(borrower=package, lenders=chosen)
        links = links_to(package, chosen)
        return function(request, gate.foreseeing((), links) if links else gate, package, **parts)

    return respond


def lenders_of(request: HttpRequest) -> list[Package]:
    found: list[Package] = vars(request).get("lenders", [])
    return found


def with_picks(request: HttpRequest, gate: Gate, plan: Plan) -> tuple[Gate, Plan]:
    """The gate to save with, and the plan that also borrows what its edits use."""
    if not (chosen := lenders_of(request)):
        return gate, plan
    gate = gate.foreseeing((), ())
    return gate, borrowing_for(gate, vars(request)["borrower"], chosen, plan)
