"""What waits for a user, their watchlist, and who wrote a page's axioms."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.notices import mail, watches
from packages_app.actions.notices.notice_send import tell_watchers
from packages_app.errors import Forbidden
from packages_app.models import Package, Preferences
from packages_app.reading.history.history import authors_on_page
from packages_app.reading.notices import notices
from packages_app.reading.pages.pages import read_page
from packages_app.web.common.addresses import term_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, go_back, number, offset_of, parameter, view
from reasoner import owl


@view
def waiting(request: HttpRequest, gate: Gate) -> HttpResponse:
    if gate.user is None:
        raise Forbidden("Log in to see what waits for you.")
    if request.method == "POST":
        watches.mark_read(gate, number(request, "until") or 0)
        return redirect("waiting")
    tell_watchers(gate.user)
    offset = offset_of(request)
    newest = list(notices.own_notices(gate)[offset : offset + PAGE_SIZE + 1])
    context = {
        "groups": {heading: found for heading, found in notices.waiting_for(gate).items() if found},
        "notices": notices.in_words(gate, newest[:PAGE_SIZE]),
        "until": newest and newest[0].pk,
        "more": len(newest) > PAGE_SIZE,
    }
    return render(request, "notices/waiting.html", context)


@never_cache
@view
def watchlist(request: HttpRequest, gate: Gate) -> HttpResponse:
    if gate.user is None:
        raise Forbidden("Log in to see your watchlist.")
    if request.method == "POST":
        if "renew" in request.POST:
            watches.renew_feed_key(gate)
        else:
            watches.set_mail(gate, request.POST.get("mail", ""))
        messages.success(request, "Saved.")
        return redirect("watchlist")
    context = {
        "watches": notices.watches_of(gate),
        "mail_choices": mail.is_set_up() and Preferences.Mail.choices,
        "mail": notices.preferences_of(gate.user).mail,
        "key": notices.feed_key(gate.user),
    }
    return render(request, "notices/watchlist.html", context)


@require_POST
@view
def watch(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri, stop = request.GET.get("iri", ""), request.POST.get("stop")
    watches.set_watch(gate, package, iri, stop or request.POST.get("start", ""), not stop)
    return go_back(request, term_address(package, iri))


@view
def authors(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page = read_page(gate, package, parameter(request, "iri"))
    changes = authors_on_page(gate, package, page.term.iri)
    lines = [(stated, changes.get(owl.identity(stated.line))) for stated in page.lines]
    return render(request, "history/authors.html", {"page": page, "lines": lines, "section": "history"})
