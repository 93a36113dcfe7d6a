"""Publishing a view of packages, and choosing and defining its terms."""

from functools import partial

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.packages.views import defining_term, offer_terms, publish_view, withdraw_term
from packages_app.errors import NotFound
from packages_app.models import Kind, Package
from packages_app.reading.packages.packages import imports_of
from packages_app.reading.pages.pages import list_pages
from packages_app.reading.terms.redirects import out_of_use
from packages_app.web.common.addresses import address
from packages_app.web.common.fields import name_field, packages_field, readers_field, terms_field, terms_named
from packages_app.web.common.rendering import render
from packages_app.web.common.views import (
    PAGE_SIZE,
    form_page,
    offset_of,
    posted,
    refusals_shown,
    refusals_told,
    report_save,
    view,
)
from packages_app.web.pages.submit import after_button, submit

INTRO = (
    "A view offers chosen terms of packages that you manage, hidden ones too if you wish. "
    "Whoever imports it gets just those terms, and what follows about them."
)


class NewViewForm(forms.Form):
    name = name_field()
    terms = terms_field(label="Terms to offer", required=False)
    readers = readers_field()


class OfferForm(forms.Form):
    terms = terms_field(label="Terms")


class DefineForm(forms.Form):
    label = forms.CharField(max_length=500)
    kind = forms.TypedChoiceField(
        label="Defined as",
        coerce=lambda value: Kind(int(value)),
        initial=Kind.CLASS.value,
        widget=forms.RadioSelect,
        choices=[
            (Kind.CLASS.value, "A class, by a description such as: animal and eats some plant"),
            (Kind.OBJECT_PROPERTY.value, "A property, by a chain such as: eats o 'lives in'"),
        ],
    )
    definition = forms.CharField(widget=forms.TextInput({"class": "code", "spellcheck": "false"}))


@view
def new_view(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_creator()
    form = NewViewForm(posted(request), initial={"sources": request.GET.getlist("source")})
    form.fields["sources"] = packages_field(gate, filter(gate.may_manage, gate.packages()), label="A view of")
    form.order_fields(["name", "sources"])
    if form.is_valid():
        data = form.cleaned_data
        with refusals_shown(form):
            terms = terms_named(gate, data["sources"], data["terms"])
            told = partial(report_save, request)
            made = publish_view(gate, data["name"], data["sources"], terms, data["readers"], done=told)
            return redirect("view-terms", made)
    return form_page(request, form, "Publish a view", "Publish", INTRO)


@view
def view_terms(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    if not require_editable(gate, package).is_view:
        raise NotFound(f"{package.name} is not a view.")
    offer = OfferForm(request.POST if "offer" in request.POST else None)
    define = DefineForm(request.POST if "define" in request.POST else None)
    sources = [link.target for link in imports_of(gate, package) if link.target]
    done = redirect("view-terms", package)
    if offer.is_valid():
        with refusals_shown(offer):
            report_save(request, offer_terms(gate, package, terms_named(gate, sources, offer.cleaned_data["terms"])))
            return done
    if define.is_valid():
        with refusals_shown(define):
            attempt = submit(request, gate, lambda: defining_term(gate, package, **define.cleaned_data))
            if attempt.error:
                raise attempt.error
            return after_button(request, attempt, f"Define a term in {package.name}", address("view-terms", package))
    if "withdraw" in request.POST:
        with refusals_told(request):
            report_save(request, withdraw_term(gate, package, request.POST.get("withdraw", "")))
            messages.success(request, "The term is withdrawn. What importers have said with it stays.")
        return done
    terms = list_pages(gate, package, None, offset_of(request), PAGE_SIZE)
    return render(
        request,
        "packages/view.html",
        {
            "offer": offer,
            "define": define,
            "terms": terms,
            "sources": sources,
            "retired": out_of_use(gate, package, [term.iri for term in terms]),
        },
    )
