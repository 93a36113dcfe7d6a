"""Where every editor, wizard and button that changes pages ends: preview it, or save it unless it is held.

The form that is sent says which. It may hold `preview`, `why` (a finding to explain), `force`, `rank` with `remedy`,
and `ranked` for the remedies chosen in earlier rounds.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline, precheck
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.precheck import Held
from packages_app.actions.pages.page_edit import preview
from packages_app.actions.rankings.ranking_edit import chosen_ranking
from packages_app.actions.rankings.remedies import Remedy, remedies_for
from packages_app.content.mentions import terms_in
from packages_app.errors import Forbidden, Invalid, NotFound, Refusal
from packages_app.reading.history.history import PageDiff
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.checks.edit_check import Check, first_conflict
from packages_app.reasoning.checks.house_rules import RuleBreach
from packages_app.web.borrowing.picks import with_picks
from packages_app.web.common.rendering import render
from packages_app.web.common.views import report_save
from packages_app.web.pages.findings import PackageFindings, reports_of
from reasoner.errors import InputError

MOST_PAGES_PREVIEWED = 30
MAX_SUMMARY = 500
_CHOICES = ("csrfmiddlewaretoken", "preview", "why", "force", "rank", "remedy", "ranked", "rank_reason", "proposal")


@dataclass
class Submission:
    """What came of sending a form. `change` is None if saving changed nothing."""

    saved: bool = False
    change: int | None = None
    error: Refusal | InputError | None = None
    diffs: list[PageDiff] | None = None
    more_pages: int = 0
    # `diffs` are of the first few among more pages than this, and nothing has been checked.
    sample_of: int = 0
    check: Check | None = None
    reports: list[PackageFindings] = field(default_factory=list)
    breaches: list[RuleBreach] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    held: Held | None = None
    # The class that the change would leave without members.
    emptied: Term | None = None
    remedies: list[Remedy] = field(default_factory=list)
    ranked: list[str] = field(default_factory=list)


def submit(request: HttpRequest, gate: Gate, planned: Callable[[], Plan]) -> Submission:
    """`planned` reads the form. What it refuses becomes the attempt's error, so that nothing typed is lost."""
    sent, attempt = request.POST, Submission()
    try:
        chosen = chosen_remedies(request)
        gate, plan = with_picks(request, gate, planned())
        plan = plan.and_also([chosen_ranking(gate, each, sent.get("rank_reason", "")) for each in chosen])
        attempt.ranked = chosen
        if is_preview(request):
            _preview(gate, plan, attempt, sent.get("why", ""))
        else:
            attempt.change = report_save(request, pipeline.save(gate, plan, force="force" in sent)).number
            attempt.saved = True
    except Held as held:
        attempt.held, attempt.remedies = held, remedies_for(gate, held)
        attempt.emptied = _in_conflict(held.check)
    except (Refusal, InputError) as error:
        # The axioms that were ranked may have been edited since, so the rankings are asked for anew.
        attempt.error, attempt.ranked = error, []
    return attempt


def chosen_remedies(request: HttpRequest) -> list[str]:
    sent = request.POST
    return [*sent.getlist("ranked"), *(sent.getlist("remedy") if "rank" in sent else [])]


def is_preview(request: HttpRequest) -> bool:
    return "preview" in request.POST or "why" in request.POST


def is_despite_faults(request: HttpRequest) -> bool:
    """Those of a pattern's rows. They are told before a conflict is, so a way out of that passes them too."""
    return any(name in request.POST for name in ("despite", "force", "rank"))


def require_valid(form: BaseForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Invalid(" ".join(f"{field.label}: {error}" for field in form for error in field.errors))
    return form.cleaned_data


def summary_of(request: HttpRequest) -> str:
    summary = request.POST.get("summary", "")
    if len(summary) > MAX_SUMMARY:
        raise Invalid(f"A summary has at most {MAX_SUMMARY} characters.")
    return summary.strip()


def after_button(request: HttpRequest, attempt: Submission, title: str, back: str, mend: str = "") -> HttpResponse:
    """For a button that has no editor around it. `mend` is the address of an editor that holds the same change."""
    if isinstance(attempt.error, Forbidden | NotFound):
        raise attempt.error
    if attempt.error:
        messages.error(request, str(attempt.error))
    if attempt.held is None:
        return redirect(back)
    fields = [(name, value) for name, values in request.POST.lists() if name not in _CHOICES for value in values]
    context = {"attempt": attempt, "title": title, "back": back, "mend": mend, "fields": fields}
    return render(request, "checks/held_page.html", context)


def _preview(gate: Gate, plan: Plan, attempt: Submission, asked: str) -> None:
    plan = pipeline.foresee(gate, plan)
    edits = plan.edits()
    attempt.diffs = preview(gate, plan, MOST_PAGES_PREVIEWED)
    attempt.more_pages = len(edits) - MOST_PAGES_PREVIEWED if len(attempt.diffs) == MOST_PAGES_PREVIEWED else 0
    attempt.check = precheck.check(gate, edits, plan.operation, plan.options)
    attempt.reports, attempt.emptied = reports_of(gate, attempt.check, asked), _in_conflict(attempt.check)
    attempt.breaches = precheck.breaches(gate, edits, attempt.check, plan.operation, plan.options)
    attempt.cautions = precheck.cautions(gate, edits, plan.options)
    for copy in plan.options.copies:
        attempt.cautions.append(f"Saving also borrows from {copy.source.name} the terms that this uses.")
    for diff in attempt.diffs:
        named = terms_in(*diff.added)
        diff.names.foresee((diff.package, edit.term, edit.add) for edit in edits if edit.term in named)


def _in_conflict(check: Check | None) -> Term | None:
    outcome = check.conflicting if check else None
    term = first_conflict(outcome, check.what_if) if check and outcome else None
    return outcome.names.term(term) if outcome and term else None
