"""The rarer things to do with a page: visibility, moving, locking a branch, deleting."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import WouldBreak, require_editable
from packages_app.actions.commit.plans import Plan
from packages_app.actions.terms.page_move import move_home, moving_pages
from packages_app.actions.terms.visibility import set_visibility
from packages_app.models import Package, Role, Visibility
from packages_app.reading.pages.locks import lock_on
from packages_app.reading.pages.pages import read_page
from packages_app.reading.projects.term_files import is_at_home, said_in_own_files
from packages_app.reading.terms.exposure import exposures
from packages_app.web.common.addresses import term_address
from packages_app.web.common.fields import package_field, terms_field, terms_named
from packages_app.web.common.rendering import render
from packages_app.web.common.views import is_htmx, parameter, posted, refusals_shown, refusals_told, report_save, view
from packages_app.web.pages.submit import Submission, require_valid, submit
from packages_app.web.proposals.workspace import proposable
from packages_app.web.terms.breakage import Confirmation


class VisibilityForm(forms.Form):
    visibility = forms.ChoiceField(
        label="Who may use this term",
        widget=forms.RadioSelect,
        choices=[
            (Visibility.PUBLIC, "Public: any package"),
            (Visibility.PROTECTED, "Protected: its home package and those nested in it"),
            (Visibility.PRIVATE, "Private: its home package only"),
        ],
        help_text="A hidden term and its axioms are seen only by people with a role in a package that may use it. "
        "They still take part in reasoning.",
    )


class MoveForm(forms.Form):
    terms = terms_field(label="Pages to move")
    below = forms.BooleanField(label="Also move the pages of everything below these terms", required=False)
    summary = forms.CharField(required=False, max_length=500)


@view
@proposable
def tools(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    page = read_page(gate, package, parameter(request, "iri"))
    home, linked = page.term.package, gate.scope(package).linked
    managed = [each for each in gate.packages() if each.pk in linked and gate.may_manage(each) and not each.is_view]
    context = {
        "page": page,
        "lock": lock_on(gate, package, page.term.iri),
        "is_said": bool(said_in_own_files(gate, page)),
        "is_at_home": is_at_home(gate, page),
        "manages_home": home in managed,
        "other_homes": [each for each in managed if each != home],
    }
    return render(request, "terms/tools.html", context)


@view
def visibility(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.MANAGER)
    page = read_page(gate, package, parameter(request, "iri"))
    form, confirmation = (
        VisibilityForm(posted(request), initial={"visibility": page.visibility}),
        Confirmation(request, gate),
    )
    if form.is_valid():
        chosen = form.cleaned_data["visibility"]
        with refusals_shown(form), confirmation.asked():
            report_save(request, set_visibility(gate, package, page.term.iri, chosen, confirmation.given))
            if chosen != Visibility.PUBLIC and exposures(gate, package, page.term.iri):
                messages.warning(request, f"The term is {chosen} in {package.name}, but not hidden everywhere.")
            else:
                messages.success(request, f"The term is {chosen}.")
            return redirect(term_address(package, page.term.iri))
    context = {"page": page, "form": form, "confirmation": confirmation, "section": "term-tools"}
    return render(request, "terms/visibility.html", context | {"exposures": exposures(gate, package, page.term.iri)})


@view
def move(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    require_editable(gate, package)
    form, confirmation = MoveForm(posted(request), initial=request.GET.dict()), Confirmation(request, gate)
    targets = [each for each in gate.packages() if each != package and gate.may_edit(each) and not each.is_view]
    form.fields["target"] = package_field(gate, targets, label="To the package")
    form.order_fields(["terms", "below", "target"])

    def plan() -> Plan:
        data = require_valid(form)
        terms = terms_named(gate, [package], data["terms"])
        return moving_pages(gate, package, terms, data["target"], data["summary"], data["below"], confirmation.given)

    attempt = submit(request, gate, plan) if form.is_bound else Submission()
    if attempt.saved:
        messages.success(request, f"The pages are now in {form.cleaned_data['target'].name}, with their history.")
        return redirect("change", attempt.change)
    if isinstance(refusal := attempt.error, WouldBreak) and not is_htmx(request):
        attempt.error = None
        with confirmation.asked():
            raise refusal
    context = {"form": form, "confirmation": confirmation, "targets": targets, "attempt": attempt}
    return render(request, "pages/live.html" if is_htmx(request) else "packages/move.html", context)


@require_POST
@view
def rehome(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    iri = parameter(request, "iri")
    with refusals_told(request):
        target = gate.package(request.POST.get("target", ""))
        report_save(request, move_home(gate, package, iri, target))
        messages.success(request, f"The term’s home is now {target.name}.")
    return redirect(term_address(package, iri))
