"""Starting, reviewing and accepting proposals."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit import precheck
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.proposals import proposal_review
from packages_app.actions.proposals.topics import MAX_TITLE, start_proposal
from packages_app.errors import Invalid
from packages_app.models import Package, Role, Topic
from packages_app.reading.files.downloads import Extent
from packages_app.reading.proposals import topics
from packages_app.reading.proposals.proposals import differences, proposed_edits, within
from packages_app.reading.proposals.topics import revisable
from packages_app.reasoning.downloads.subjects import Exportable
from packages_app.reasoning.proposals import reviews
from packages_app.web.common.addresses import address, term_address
from packages_app.web.common.views import (
    PAGE_SIZE,
    form_page,
    go_back,
    number,
    offset_of,
    place,
    posted,
    refusals_shown,
    report_save,
    view,
)
from packages_app.web.files.exports import offer
from packages_app.web.pages.findings import reports_of
from packages_app.web.pages.submit import Submission, is_despite_faults, is_preview, submit
from packages_app.web.proposals.workspace import SESSION_KEY


class ProposalForm(forms.Form):
    title = forms.CharField(max_length=MAX_TITLE)
    text = forms.CharField(label="Why", required=False, widget=forms.Textarea({"rows": 4}))


@view
def new_proposal(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.CONTRIBUTOR)
    form = ProposalForm(posted(request))
    if form.is_valid():
        with refusals_shown(form):
            request.session[SESSION_KEY] = start_proposal(gate, package, **form.cleaned_data).pk
            return redirect("browse", package)
    intro = f"Until you stop working in it, your edits, merges and uploads in {package.name} go to the proposal."
    return form_page(request, form, "Start a proposal", "Start", intro)


@require_POST
@view
def leave(request: HttpRequest, gate: Gate) -> HttpResponse:
    request.session.pop(SESSION_KEY, None)
    return go_back(request, address("home"))


def act(request: HttpRequest, gate: Gate, topic: Topic) -> HttpResponse | None:
    """For the buttons of a topic's page that have to do with proposals."""
    sent = request.POST
    match sent["do"]:
        case "take up":
            request.session[SESSION_KEY] = start_proposal(gate, topic.package, topic.title, settles=topic.pk).pk
            if topic.kind == Topic.Kind.REQUEST:
                return redirect(address("new-term", topic.package, label=topic.title))
            return redirect(address("edit-form", topic.package, iri=topic.term))
        case "work":
            request.session[SESSION_KEY] = revisable(gate, topic.pk).pk
            return redirect(term_address(topic.package, ""))
        case "approve":
            proposal_review.approve(gate, topic.pk, number(request, "revision") or 0, sent.get("text", ""))
        case "classify":
            proposal_review.review_again(gate, topic.pk)
        case "keep" | "drop":
            package = gate.package(sent.get("package", ""))
            proposal_review.settle_page(gate, topic.pk, package, sent.get("term", ""), keep=sent["do"] == "keep")
        case _:
            return None
    return redirect("topic", topic.pk)


def review(request: HttpRequest, gate: Gate, proposal: Topic) -> HttpResponse | dict[str, Any]:
    """What the proposal's page shows besides its discussion, or where accepting it leads."""
    attempt = Submission()
    if request.method == "POST" and "do" not in request.POST and not is_preview(request):
        gate.require_writer()
        revision, text = number(request, "revision") or 0, request.POST.get("text", "")
        despite = is_despite_faults(request)
        attempt = submit(
            request, gate, lambda: proposal_review.accepting(gate, proposal.pk, revision, text, despite=despite)
        )
        if attempt.change:
            messages.success(request, f"Accepted, as change {attempt.change}.")
            return redirect("topic", proposal.pk)
        if attempt.saved:
            attempt.error = Invalid(proposal_review.NOTHING_TO_ACCEPT)
    diffs = differences(gate, proposal, offset_of(request), PAGE_SIZE)
    context = {"attempt": attempt, "diffs": diffs, "authors": topics.authors_of(proposal)}
    if proposal.state != Topic.State.OPEN:
        return context
    inside, check = within(gate, proposal), reviews.current_check(gate, proposal)
    edits = proposed_edits(gate, proposal)
    return context | {
        "check": check,
        "reports": check and reports_of(inside, check, request.POST.get("why", "")),
        "is_under_way": reviews.is_under_way(proposal),
        "breaches": precheck.breaches(inside, [], check) if edits else [],
        "cautions": proposal_review.cautions_for(gate, proposal),
        "stale": proposal_review.stale_pages(gate, proposal),
        "approvers": topics.approvers_of(proposal),
        "may_review": topics.may_review(gate, proposal),
        "may_approve": topics.is_second_person(gate.user, topics.authors_of(proposal)),
        "lacks_approval": topics.lacks_approval(gate, proposal),
    }


@require_POST
@view
def accept_many(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.EDITOR)
    pairs = [each.partition(" ")[::2] for each in request.POST.getlist("chosen")]
    if not all(part.isdecimal() and len(part) < 16 for pair in pairs for part in pair):
        raise Invalid("Choose the proposals in the list.")
    outcomes = proposal_review.accept_many(gate, [(int(one), int(two)) for one, two in pairs])
    accepted = len([report_save(request, each) for each in outcomes.values() if isinstance(each, SaveResult)])
    messages.success(request, f"{accepted} proposal{'s' * (accepted != 1)} accepted.")
    for id, outcome in [pair for pair in outcomes.items() if isinstance(pair[1], str)][:20]:
        messages.warning(request, f"Proposal {id} stays open. {outcome}")
    return go_back(request, address("topics", package))


@view
def export(request: HttpRequest, gate: Gate, id: int) -> HttpResponseBase:
    proposal = topics.find_topic(gate, id, Topic.Kind.PROPOSAL)
    place(request, proposal.package)
    title = f"Export {proposal.package.name} as proposal {id} would leave it"
    return offer(request, within(gate, proposal), title, Extent.BASE, Exportable(proposal.package, proposal=proposal))
