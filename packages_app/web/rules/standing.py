"""Standing queries: the list, a live page for each, and its feed."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.feedgenerator import Rss201rev2Feed

from packages_app.access.gate import Gate
from packages_app.actions.rules import standing_queries
from packages_app.errors import Forbidden
from packages_app.models import Package
from packages_app.reading.notices import notices
from packages_app.reasoning.rules.standing_views import find_query, own_queries
from packages_app.web.common.addresses import address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, place, posted, problem, refusals_shown, view
from packages_app.web.history.feed import ITEMS, plain_title, xml_text

ROWS_SHOWN = 500


class QueryForm(forms.Form):
    name = forms.CharField(max_length=100)
    language = forms.ChoiceField(label="Written as", choices=[("class", "A description"), ("sparql", "SPARQL")])
    text = forms.CharField(
        label="What to look out for",
        widget=forms.Textarea(attrs={"rows": 4, "class": "code", "spellcheck": "false"}),
        help_text="A description such as ‘animal and eats some newt’, or a SELECT about individuals.",
    )


@view
def query_list(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    form = QueryForm(posted(request))
    if form.is_valid():
        name, language, text = (form.cleaned_data[each] for each in ("name", "language", "text"))
        with refusals_shown(form, "text"):
            return redirect("standing", standing_queries.register(gate, package, name, text, language == "sparql").pk)
    context = {"form": form, "queries": own_queries(gate, package), "section": "rules"}
    return render(request, "rules/queries.html", context)


@view
def query_page(request: HttpRequest, gate: Gate, id: int) -> HttpResponse:
    found = find_query(gate, id)
    place(request, found.query.package)
    if "delete" in request.POST:
        standing_queries.unregister(gate, id)
        return redirect("standing-queries", found.query.package)
    rows, gaps = found.since(None, ROWS_SHOWN), found.gaps
    state = f"{rows.next[1]}-{rows.next[3]}-{found.is_current:d}{found.query.consistent:d}{len(gaps)}"
    if is_htmx(request) and request.GET.get("state") == state:
        return HttpResponse(status=204)
    context = {"standing": found, "rows": rows, "gaps": gaps, "state": state, "history": found.history(10, 20)}
    context |= {"key": gate.user and notices.feed_key(gate.user), "section": "rules"}
    return render(request, "rules/live.html" if is_htmx(request) else "rules/query.html", context)


@view
def feed(request: HttpRequest, gate: Gate, id: int) -> HttpResponse:
    try:
        found = find_query(notices.gate_for_feed(request.GET.get("key", "")), id)
    except Forbidden as refusal:
        return problem(request, 403, "Not allowed", str(refusal))
    link = request.build_absolute_uri(address("standing", id))
    channel = Rss201rev2Feed(plain_title(f"Wikint: {found.query.name}"), link, "Rows that came and went.", "en")
    for number, time, removed, added in found.history(ITEMS, 100):
        text = render_to_string("rules/round.html", {"removed": removed, "added": added})
        firsts = [f"{sign} {row[0].text}" for sign, side in (("+", added), ("−", removed)) for row in side[:3]]
        title = plain_title(f"{found.query.name}: {', '.join(firsts)}"[:200])
        channel.add_item(title, link, xml_text(text), pubdate=time, unique_id=f"{link}#{number}")
    return HttpResponse(channel.writeString("utf-8"), content_type=channel.content_type)
