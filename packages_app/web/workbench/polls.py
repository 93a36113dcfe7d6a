"""What an open page asks every few seconds: who else is here, and whether anything has changed."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.content.summary import storable
from packages_app.models import Package
from packages_app.reading.accounts.presence import meet
from packages_app.reading.history.news import has_news, newest_change, news_of
from packages_app.web.common.once import repeatable
from packages_app.web.common.views import number, view

_LONGEST_TAB_ID = 32


@repeatable
@require_POST
@view
def poll(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Without `iri`, the tab has left. One that is `editing` is also told what the changes did to its page."""
    sent, since, now = request.POST, number(request, "since"), newest_change()
    iri, editing = storable(sent["iri"]) if sent.get("iri") else None, "editing" in sent
    people = meet(gate, package, iri, sent.get("tab", "")[:_LONGEST_TAB_ID], editing=editing)
    answer = {"at": now, "changed": False, "people": [each._asdict() for each in people], "news": ""}
    if since is not None and since < now and has_news(gate, package, since):
        answer["changed"] = True
        if iri and editing and (changes := news_of(gate, package, iri, since, now)):
            answer["news"] = render_to_string("workbench/news.html", {"changes": changes}, request)
    return JsonResponse(answer)
