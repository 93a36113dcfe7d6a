"""The screens for moving, renaming, merging, deprecating and deleting a term."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages.page_edit import emptying, preview
from packages_app.actions.terms import refactoring
from packages_app.actions.terms.refactoring_jobs import (
    MOST_PAGES_AT_ONCE,
    Refactoring,
    needs_job,
    plan_of,
    start_refactoring,
)
from packages_app.actions.thesauri.concept_edits import concept_places
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Refusal
from packages_app.models import Kind, Package
from packages_app.reading.pages.pages import PageView, read_page, references
from packages_app.reading.pages.scripts import entity_of
from packages_app.reading.projects.term_files import is_at_home, said_in_own_files
from packages_app.reading.terms.exposure import was_released
from packages_app.web.borrowing.picks import borrows, lenders_of, with_picks
from packages_app.web.common.addresses import term_address
from packages_app.web.common.pickers import PickerField, picked, prefilled
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, is_htmx, number, parameter, posted, tell_change, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages.submit import (
    MOST_PAGES_PREVIEWED,
    Submission,
    chosen_remedies,
    is_preview,
    require_valid,
    submit,
    summary_of,
)
from packages_app.web.proposals.workspace import after_proposing, proposable
from packages_app.web.tags.axioms import KIND_NAMES, shown_name
from reasoner.errors import InputError
from reasoner.syntax.names import expand

# From the form's data and the summary: what to do, and the term to show afterwards.
Planner = Callable[[dict[str, Any], str], tuple[Plan | Refactoring, str]]


@view
@proposable
@borrows
def move(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page, form = _opened(request, gate, package)
    iri = page.term.iri
    is_concept = skos_kind(page.term.kinds) is not None
    kind = "concept or scheme" if is_concept else "class" if page.term.kinds == Kind.INDIVIDUAL else _kind(page)
    initial = prefilled(gate, package, request.GET.get("parent", ""))
    form.fields["parent"] = PickerField(kind, label="New parent", initial=initial)
    me, lines = entity_of(page.term.kinds, iri), [stated.line for stated in said_in_own_files(gate, page)]
    parents = list(concept_places(gate, package, iri) if is_concept else refactoring.parent_links(me, lines))
    if len(parents) > 1:
        form.fields["instead_of"] = forms.ChoiceField(
            label="In place of",
            choices=[*((parent, shown_name(page.names.term(parent))) for parent in parents), ("", "all of these")],
            initial=request.GET.get("instead_of") if request.GET.get("instead_of") in parents else next(iter(parents)),
            required=False,
            widget=forms.RadioSelect,
        )

    def plan(data: dict[str, Any], summary: str) -> tuple[Plan, str]:
        parent = picked(gate, package, data["parent"])
        return refactoring.moving(gate, package, iri, parent, data.get("instead_of", ""), summary), iri

    intro = "All that is below it moves with it, and the sources of its old place go to the new one."
    return _screen(request, gate, page, form, plan, title="Move in the tree", button="Move", intro=intro)


@view
@proposable
def rename(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page, form = _opened(request, gate, package)
    form.fields["new"] = forms.CharField(
        label="New IRI", initial=page.term.iri, widget=forms.TextInput({"class": "iri"})
    )
    intro = "The IRI changes on every page that you can edit, and the old address leads to the new one. "
    if refactoring.must_stay(gate, package, page.term.iri):
        intro += "The old IRI was released, or may be used where you can’t edit, so it stays as a deprecated stub. "
    else:
        label = "Keep the old IRI as a deprecated stub, since it has been published elsewhere"
        form.fields["stub"] = forms.BooleanField(label=label, required=False)

    def plan(data: dict[str, Any], summary: str) -> tuple[Refactoring, str]:
        new = data["new"].strip("<>")
        new = new if "://" in new else expand(new, page.names.prefixes) or new
        return Refactoring("rename", page.term.iri, new, summary, data.get("stub", False)), new

    intro += "To change only what the term is called, edit its label."
    return _screen(request, gate, page, form, plan, title="Rename the IRI", button="Rename", intro=intro)


@view
@proposable
def merge(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page, form = _opened(request, gate, package)
    form.fields["into"] = PickerField(_kind(page), label="Merge it into")

    def plan(data: dict[str, Any], summary: str) -> tuple[Refactoring, str]:
        into = picked(gate, package, data["into"])
        return Refactoring("merge", page.term.iri, into, summary), into

    intro = (
        "The other term takes over all that is said of this one, with its sources, and its label as a synonym. "
        "This ID stays as a deprecated stub that names the other."
    )
    return _screen(request, gate, page, form, plan, title="Merge with another term", button="Merge", intro=intro)


@view
@proposable
@borrows
def deprecate(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page, form = _opened(request, gate, package)
    help_text = "Its uses are repointed to this term. Without one they stay, and the package’s report lists them."
    form.fields["replacement"] = PickerField(_kind(page), required=False, help_text=help_text)

    def plan(data: dict[str, Any], summary: str) -> tuple[Refactoring, str]:
        replacement = picked(gate, package, data["replacement"])
        return Refactoring("deprecate", page.term.iri, replacement, summary), page.term.iri

    intro = "The term keeps its ID and its words, loses its own logical axioms, and leaves the trees."
    return _screen(request, gate, page, form, plan, title="Deprecate", button="Deprecate", intro=intro)


@view
@proposable
def delete(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    page, form = _opened(request, gate, package)
    iri, is_home = page.term.iri, is_at_home(gate, page)
    is_spread = is_home and said_in_own_files(gate, page) != page.lines
    uses = references(gate, package, iri, limit=PAGE_SIZE)
    page.names.preload(stated.line for use in uses for stated in use.lines)
    if uses and is_home and not is_spread:
        form.fields["uses"] = forms.BooleanField(label="Also take it out of these axioms", required=False, initial=True)

    def plan(data: dict[str, Any], summary: str) -> tuple[Plan | Refactoring, str]:
        if is_spread or data.get("uses"):
            return Refactoring("delete", iri, summary=summary), iri
        return emptying(gate, package, iri, number(request, "base") or page.version, summary), iri

    what = (
        "the term and its uses from all the project’s files" if is_spread else f"what {package.name} says on this page"
    )
    intro = f"This removes {what}. The history is kept, and the change can be undone."
    context = {
        "deleting": True,
        "references": uses,
        "is_released": is_home and was_released(gate, page.term.package or package, iri),
    }
    return _screen(request, gate, page, form, plan, title="Delete", button="Delete the page", intro=intro, **context)


def _opened(request: HttpRequest, gate: Gate, package: Package) -> tuple[PageView, forms.Form]:
    require_editable(gate, package)
    return read_page(gate, package, parameter(request, "iri")), forms.Form(posted(request))


def _kind(page: PageView) -> str:
    kinds = skos_kind(page.term.kinds) or page.term.kinds
    return next((name for kind, name in KIND_NAMES.items() if kind & kinds), "any")


def _screen(
    request: HttpRequest, gate: Gate, page: PageView, form: forms.Form, planner: Planner, **context: Any
) -> HttpResponse:
    shown_next, package, attempt = page.term.iri, page.package, Submission()
    try:
        if form.is_bound:
            wanted, shown_next = planner(require_valid(form), summary_of(request))
            if isinstance(wanted, Plan) or not needs_job(gate, package, wanted):
                plan = wanted if isinstance(wanted, Plan) else plan_of(gate, package, wanted)
                attempt = submit(request, gate, lambda: plan)
            elif is_preview(request):
                attempt = _sampled(request, gate, plan_of(gate, package, wanted, MOST_PAGES_PREVIEWED))
            else:
                return go_to_job(start_refactoring(gate, package, _as_sent(request, wanted)))
    except (Refusal, InputError) as error:
        attempt = Submission(error=error)
    if gate.proposal and attempt.change:
        return after_proposing(request, gate)
    if attempt.saved:
        tell_change(request, attempt.change)
        return redirect(term_address(page.package, shown_next))
    context |= {"page": page, "form": form, "attempt": attempt, "section": "term-tools"}
    return render(request, "pages/live.html" if is_htmx(request) else "terms/refactor.html", context)


def _sampled(request: HttpRequest, gate: Gate, plan: Plan) -> Submission:
    diffs = preview(*with_picks(request, gate, plan), MOST_PAGES_PREVIEWED)
    return Submission(diffs=diffs, sample_of=MOST_PAGES_AT_ONCE, ranked=chosen_remedies(request))


def _as_sent(request: HttpRequest, wanted: Refactoring) -> Refactoring:
    return replace(
        wanted,
        force="force" in request.POST,
        dry_run="check_all" in request.POST,
        lenders=tuple(each.name for each in lenders_of(request)),
        ranked=tuple(chosen_remedies(request)),
        rank_reason=request.POST.get("rank_reason", ""),
    )


urlpatterns = [
    path("p/<package>/move-in-tree", move, name="move-in-tree"),
    path("p/<package>/rename", rename, name="rename"),
    path("p/<package>/merge", merge, name="merge"),
    path("p/<package>/deprecate", deprecate, name="deprecate"),
    path("p/<package>/delete", delete, name="delete"),
]
