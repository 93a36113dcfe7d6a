"""The violations of a package's shapes, the choice of those shapes, and the start of a new one."""

from collections import Counter

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.pages.page_edit import new_iri
from packages_app.actions.shapes.report_jobs import violations_or_job
from packages_app.actions.shapes.shape_choice import choose_shapes
from packages_app.content.conventions import conventions_of
from packages_app.errors import NotFound
from packages_app.models import Job, Kind, Package
from packages_app.reading.pages.listing import cut
from packages_app.reading.shapes.members import members_called
from packages_app.reading.shapes.states import PackageState
from packages_app.reading.terms.terms import describe
from packages_app.reasoning.shapes.foresight import inferred_members
from packages_app.reasoning.shapes.shown import all_gaps, in_order, shown
from packages_app.web.common.addresses import address
from packages_app.web.common.pickers import pick_of
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, offset_of, parameter, view
from packages_app.web.jobs.jobs import go_to_job
from packages_app.web.pages import editor
from packages_app.web.proposals.workspace import proposable
from reasoner.shapes.vocabulary import NODE_SHAPE

MOST_SUGGESTED, MOST_SHAPES = 10, 60


class ShapeChoiceForm(forms.Form):
    source = forms.ChoiceField(label="Also take shapes from", required=False)
    inferences = forms.BooleanField(label="Validate with what the reasoner infers", required=False)


@view
def report(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if isinstance(found := violations_or_job(gate, package), Job):
        return go_to_job(found, request.get_full_path())
    state, findings = found[0], found[1].findings
    owners = {shape: state.shapes.owner(shape) for shape in {each.found.shape for each in findings.violations}}
    counts = Counter(owners[each.found.shape] for each in findings.violations)
    chosen = request.GET.get("shape")
    rows = [each for each in in_order(findings.violations) if chosen in (None, owners[each.found.shape])]
    some = cut(rows, offset_of(request), PAGE_SIZE)
    inferences = conventions_of(package).shapes_inferred
    form = ShapeChoiceForm(initial={"source": state.source and state.source.name, "inferences": inferences})
    others = sorted((each.name, each.name) for each in gate.packages() if each != package)
    form.fields["source"].choices = [("", "No other package"), *others]  # type: ignore[attr-defined]
    context = {
        "active": len(state.shapes.active),
        "source": state.source,
        "inferences": inferences,
        "total": len(findings.violations),
        "by_shape": [(iri, state.words.shape(iri).strip("“”"), n) for iri, n in counts.most_common(MOST_SHAPES)],
        "chosen": chosen,
        "rows": shown(state, list(some)),
        "more": some.more,
        "incomplete": all_gaps(state, findings),
        "form": form,
    }
    return render(request, "shapes/report.html", context)


@require_POST
@view
def choose(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    source = gate.package(name) if (name := request.POST.get("source")) else None
    choose_shapes(gate, package, source, "inferences" in request.POST)
    messages.success(request, "Saved.")
    return redirect("shapes", package)


@view
@proposable
def new(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    """Its table starts with what the class's restrictions say."""
    iri = parameter(request, "class")
    if Kind.CLASS not in (term := describe(gate, package, [iri])[iri]).kinds:
        raise NotFound("There is no such class.")
    label = f"{term.label} shape"
    start = {"kind": "individual", "parent": NODE_SHAPE, "label": label, "target": iri, "draft": iri}
    return redirect(address("edit-shape", package, iri=new_iri(gate, package, label), **start))


@view
def members(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    of = parameter(request, "of")
    inferred = inferred_members(PackageState.live(gate, package), of)
    terms = members_called(gate, package, of, request.GET.get("q", ""), MOST_SUGGESTED, inferred)
    return JsonResponse({"terms": [{"iri": t.iri, "label": pick_of(t).text, "detail": t.compact_id} for t in terms]})


urlpatterns = [
    path("p/<package>/shapes", report, name="shapes"),
    path("p/<package>/shapes/choose", choose, name="choose-shapes"),
    path("p/<package>/shapes/new", new, name="new-shape"),
    path("p/<package>/shapes/members", members, name="members-of-class"),
    path("p/<package>/edit/shape", editor.edit, {"mode": "table"}, name="edit-shape"),
]
