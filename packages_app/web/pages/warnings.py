"""The faults that an edit brings, which are no reason to hold it."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import HttpRequest

from packages_app.access.gate import Gate
from packages_app.actions.pages.page_edit import Revision
from packages_app.models import Package
from packages_app.reading.packages.report import Item, faults_of
from packages_app.reading.terms.terms import Term, describe

PageWarning = tuple[str, list[Term]]

_WARNINGS = {
    Item.DUPLICATE_LABEL: "Another term already has this label",
    Item.DEPRECATED_IN_USE: "This page uses a deprecated term",
}


def warnings_of(gate: Gate, package: Package, revisions: Sequence[Revision]) -> list[PageWarning]:
    old = faults_of(gate, package, {each.term: each.shown for each in revisions})
    return [
        (_WARNINGS[fault.item], list(describe(gate, package, fault.others).values()))
        for fault in faults_of(gate, package, {each.term: each.wanted for each in revisions})
        if fault.item in _WARNINGS and fault not in old
    ]


def tell_warnings(request: HttpRequest, warnings: Sequence[PageWarning]) -> None:
    for text, terms in warnings:
        messages.warning(request, f"{text}: {', '.join(term.compact_id or term.iri for term in terms)}.")
