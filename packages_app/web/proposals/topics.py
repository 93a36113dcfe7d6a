"""Lists of requests, discussions and proposals, and the page of each."""

from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.proposals import topics as actions
from packages_app.content.lines import read_line
from packages_app.errors import Invalid, Refusal
from packages_app.models import Package, Role, Topic
from packages_app.reading.history.history import changes_among
from packages_app.reading.pages.pages import read_page
from packages_app.reading.proposals import topics
from packages_app.reading.proposals.proposals import within
from packages_app.reading.terms.names import WikiNames
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, form_page, number, parameter, place, posted, refusals_shown, view
from packages_app.web.proposals import proposals
from reasoner.errors import InputError

WRITING_HELP = "Markdown works here, and @name tells somebody."
KINDS = {"proposal": "Proposals", "request": "Requests", "discussion": "Discussions"}


class TopicForm(forms.Form):
    title = forms.CharField(max_length=actions.MAX_TITLE)
    text = forms.CharField(required=False, widget=forms.Textarea({"rows": 5}), help_text=WRITING_HELP)


@view
def topic_list(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    asked = request.GET
    kind = asked["kind"] if asked.get("kind") in KINDS else "proposal"
    state = "closed" if asked.get("state") == "closed" else "open"
    choice = topics.Choice(
        package, kind, state, None, asked.get("assignee", ""), asked.get("author", ""), "agents" in asked
    )
    found = topics.list_topics(gate, choice, number(request, "before"), PAGE_SIZE)
    context = {
        "kinds": KINDS,
        "choice": choice,
        "topics": found,
        "may_accept": (kind, state) == ("proposal", "open") and gate.may_edit(package),
    }
    return render(request, "proposals/list.html", context)


@view
def new_request(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_writer()
    open_ones = (each for each in gate.packages() if not (each.read_only or each.archived or each.site_id))
    names = sorted((each.name for each in open_ones), key=str.casefold)
    form = TopicForm(posted(request), initial={key: request.GET.get(key) for key in ("title", "package")})
    form.fields["title"].label, form.fields["text"].label = (
        "What do you call it?",
        "What is it, and what do you need it for?",
    )
    # The first of many would be sent unnoticed.
    choices = [("", "Choose a package")] * (len(names) > 1) + [(name, name) for name in names]
    form.fields["package"] = forms.ChoiceField(label="Where does it belong?", choices=choices)
    if form.is_valid():
        with refusals_shown(form):
            data = form.cleaned_data
            return redirect(
                "topic", actions.request_term(gate, gate.package(data["package"]), data["title"], data["text"]).pk
            )
    intro = "Say it in your own words: an editor will write it down. A reference, such as a PubMed ID, helps."
    return form_page(request, form, "Request a term", "Send the request", intro)


@view
def discussion(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page, form = read_page(gate, package, parameter(request, "iri")), TopicForm(posted(request))
    if form.is_valid():
        with refusals_shown(form):
            return redirect("topic", actions.start_discussion(gate, package, page.term.iri, **form.cleaned_data).pk)
    choice = topics.Choice(package, Topic.Kind.DISCUSSION, "", page.term.iri)
    context = {"page": page, "form": form, "topics": topics.list_topics(gate, choice, number(request, "before"))}
    return render(request, "proposals/discussion.html", context | {"may_discuss": topics.may_discuss(gate, package)})


@view
def topic(request: HttpRequest, gate: Gate, id: int) -> HttpResponse:
    found, context = topics.find_topic(gate, id), dict[str, Any]()
    place(request, found.package)
    if "do" in request.POST:
        gate.require_writer()
        try:
            return _act(request, gate, found)
        except (Refusal, InputError) as error:
            context["error"] = error
    if found.kind == Topic.Kind.PROPOSAL:
        if isinstance(review := proposals.review(request, gate, found), HttpResponse):
            return review
        context |= review
    comments = [(each, each.axiom and read_line(each.axiom)) for each in topics.comments_on(found)]
    names = WikiNames(within(gate, found), found.package).preload([line for _, line in comments if line], [found.term])
    context |= {
        "topic": found,
        "section": "topics",
        "comments": comments,
        "names": names,
        "about": found.term and names.term(found.term),
        "settled_by": found.change and changes_among(gate, [found.change.number or 0], 0),
        "proposals": topics.list_topics(gate, Q(settles=found)),
        "may_discuss": topics.may_discuss(gate, found.package),
        "may_assign": (gate.role(found.package) or 0) >= Role.CONTRIBUTOR,
        "may_settle": topics.may_settle(gate, found),
        "writing_help": WRITING_HELP,
    }
    return render(request, [f"proposals/{found.kind}_page.html", "proposals/topic.html"], context)


def _act(request: HttpRequest, gate: Gate, found: Topic) -> HttpResponse:
    sent, text = request.POST, request.POST.get("text", "")
    match sent["do"]:
        case "comment":
            actions.comment(gate, found.pk, text, sent.get("axiom", ""))
        case "assign":
            actions.assign(gate, found.pk, sent.get("assignee", "").strip().removeprefix("@"))
        case "close":
            actions.close(gate, found.pk, text, number(request, "change"))
        case "reopen":
            actions.reopen(gate, found.pk, text)
        case _:
            if (response := proposals.act(request, gate, found)) is None:
                raise Invalid("That button is unknown. Open the page again.")
            return response
    return redirect("topic", found.pk)
