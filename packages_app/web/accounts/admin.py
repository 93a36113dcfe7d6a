"""The site admin's pages, and the record."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

from packages_app.access.gate import Gate
from packages_app.actions.accounts import account_edit
from packages_app.actions.accounts.passwords import make_reset_link
from packages_app.actions.notices import mail
from packages_app.models import Admission, Package
from packages_app.reading.accounts.invitations import open_invitations
from packages_app.reading.accounts.people import admission
from packages_app.reading.history.record import TOPICS, records, with_terms
from packages_app.web.accounts.directory import link_page
from packages_app.web.accounts.forms import AccountForm, faults_shown
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, form_page, number, posted, view


class AdmissionForm(forms.Form):
    rule = forms.ChoiceField(
        label="Who may get an account",
        choices=Admission.Rule.choices,
        widget=forms.RadioSelect,
        help_text="Everybody with an account can read the packages that are open to those logged in, "
        "and can start a package, which makes them its manager.",
    )


@view
def admin(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_admin()
    form = AdmissionForm(posted(request), initial={"rule": admission()})
    if form.is_valid():
        account_edit.set_admission(gate, form.cleaned_data["rule"])
        messages.success(request, "The rule is saved.")
        return redirect("admin")
    context = {"form": form, "invitations": open_invitations(gate), "has_mail": mail.is_set_up()}
    return render(request, "accounts/admin.html", context)


@never_cache
@view
def new_account(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_admin()
    form = AccountForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            user = account_edit.create_account(gate, form.applicant())
            return link_page(request, user, make_reset_link(gate, user))
    intro = "You get a link with which its owner sets the password, or links the account to a provider."
    return form_page(request, form, "New account", "Make the account", intro)


@view
def record(request: HttpRequest, gate: Gate, package: Package | None = None) -> HttpResponse:
    topic = request.GET.get("topic", "")
    context = {
        "entries": with_terms(gate, records(gate, package, number(request, "before"), PAGE_SIZE, topic)),
        "topics": [name for name in TOPICS if not (package and name == "accounts")],
        "topic": topic,
        "section": "members" if package else "",
    }
    return render(request, "accounts/record.html", context)
