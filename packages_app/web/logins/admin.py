"""The admin's pages for providers and passwords."""

from dataclasses import fields
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.accounts import providers
from packages_app.actions.accounts.providers import USUAL_ADDRESS, Joining, Protocol, ProviderSettings
from packages_app.errors import Invalid
from packages_app.models import Admission, LoginProvider
from packages_app.reading.accounts import logins, people
from packages_app.web.accounts.forms import chosen, faults_shown
from packages_app.web.common.rendering import render
from packages_app.web.common.views import number, parameter, posted, refusals_told, view
from packages_app.web.logins.calls import ProviderFault
from packages_app.web.logins.protocols import callback_address, discover

ADDRESS_HELP = {
    Protocol.OIDC.value: "The issuer, such as https://login.example.org/realms/staff.",
    Protocol.ORCID.value: "To try it out, use https://sandbox.orcid.org.",
    Protocol.GITHUB.value: "Or that of your GitHub Enterprise Server.",
}
UNUSED = {
    Protocol.ORCID.value: ["domains", "scopes", "groups_claim", "group_days"],
    Protocol.GITHUB.value: ["scopes", "groups_claim"],
}


class PasswordRuleForm(forms.Form):
    rule = forms.ChoiceField(
        label="Who may log in with a password",
        choices=Admission.Passwords.choices,
        widget=forms.RadioSelect,
        help_text="The same holds for a passkey on its own. Nobody is logged out, and tokens go on working.",
    )


class ProviderForm(forms.Form):
    name = forms.CharField(max_length=40, help_text="The button says “Log in with” and this name.")
    slug = forms.CharField(label="Short name", max_length=40, help_text="Part of the redirect address. It stays.")
    address = forms.CharField(max_length=500)
    client_id = forms.CharField(label="Client ID", max_length=191)
    secret = forms.CharField(
        label="Client secret",
        max_length=2000,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="It is never shown again.",
    )
    joining = forms.ChoiceField(
        label="Who gets an account through it",
        widget=forms.RadioSelect,
        help_text="Whatever you choose, invitations work with it, and people can link the accounts that they have.",
    )
    domains = forms.CharField(required=False, max_length=2000, help_text="Such as example.org lab.example.org.")
    scopes = forms.CharField(
        label="Further scopes",
        required=False,
        max_length=500,
        help_text="Besides openid, profile and email. Some providers tell groups only for the scope groups.",
    )
    groups_claim = forms.CharField(
        label="Claim that holds the groups",
        required=False,
        max_length=200,
        help_text="Such as groups, or realm_access.roles.",
    )
    group_days = forms.IntegerField(
        label="Days for which groups last",
        min_value=0,
        max_value=3650,
        help_text="Counted from a person’s last login through it, when it tells their groups. 0 is for ever.",
    )
    enabled = forms.BooleanField(label="Offer it on the login page", required=False)

    def __init__(self, data: Any, provider: LoginProvider) -> None:
        shown = [name for name in self.base_fields if name != "secret"]
        super().__init__(data, initial={name: getattr(provider, name) for name in shown})
        for name in [*UNUSED.get(provider.kind, []), *["slug"] * bool(provider.pk)]:
            del self.fields[name]
        self.fields["address"].help_text = ADDRESS_HELP[provider.kind]
        joining = self.fields["joining"]
        assert isinstance(joining, forms.ChoiceField)
        joining.choices = [(rule, Joining(rule).label) for rule in providers.joining_rules(provider.kind)]
        if provider.pk:
            self.fields["secret"].required = False
            self.fields["secret"].help_text = "One is stored, and is never shown. Leave this empty to keep it."

    def settings(self) -> ProviderSettings:
        names = {each.name for each in fields(ProviderSettings)} & self.cleaned_data.keys()
        return ProviderSettings(**{name: self.cleaned_data[name] for name in names})


@view
def overview(request: HttpRequest, gate: Gate) -> HttpResponse:
    found = logins.all_providers(gate)
    form = PasswordRuleForm(posted(request), initial={"rule": logins.password_rule()})
    if form.is_valid():
        with faults_shown(form):
            providers.set_password_rule(gate, form.cleaned_data["rule"])
            messages.success(request, "The rule is saved.")
            return redirect("admin-logins")
    context = {"form": form, "providers": found, "kinds": Protocol.choices, "unlinked": logins.count_unlinked(gate)}
    return render(request, "logins/admin.html", context)


@sensitive_post_parameters()
@view
def add(request: HttpRequest, gate: Gate) -> HttpResponse:
    gate.require_admin()
    if (kind := parameter(request, "kind")) not in Protocol.values:
        raise Invalid(f"'kind' is one of {', '.join(Protocol.values)}.")
    blank = LoginProvider(kind=kind, slug=kind, address=USUAL_ADDRESS.get(kind, ""))
    blank.name = "" if kind == Protocol.OIDC else Protocol(kind).label
    form = ProviderForm(posted(request), blank)
    if form.is_valid():
        with faults_shown(form):
            return _saved(request, providers.add_provider(gate, kind, form.cleaned_data["slug"], form.settings()))
    context = {"form": form, "provider": blank, "callback": callback_address(request, kind)}
    return render(request, "logins/provider.html", context)


@sensitive_post_parameters()
@view
def change(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    provider = logins.find_provider(gate, slug)
    form = ProviderForm(posted(request), provider)
    if form.is_valid():
        with faults_shown(form):
            return _saved(request, providers.change_provider(gate, provider, form.settings()))
    context = {
        "form": form,
        "provider": provider,
        "callback": callback_address(request, slug),
        "mappings": logins.mappings_of(provider),
        "groups": people.list_groups(gate),
        "told": logins.groups_told(gate, provider),
        "linked": logins.count_links(provider),
    }
    return render(request, "logins/provider.html", context)


def _saved(request: HttpRequest, provider: LoginProvider) -> HttpResponse:
    try:
        if provider.kind == Protocol.OIDC and provider.enabled:
            discover(provider.address)
    except ProviderFault as fault:
        messages.warning(request, f"The provider is saved, but nobody can log in through it now: {fault}.")
    else:
        messages.success(request, "The provider is saved. To try it, link your own account under Your account.")
    return redirect("login-provider", provider.slug)


@require_POST
@view
def map_group(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    provider = logins.find_provider(gate, slug)
    with refusals_told(request):
        group = people.find_group(gate, number(request, "group") or 0)
        providers.map_group(gate, provider, request.POST.get("theirs", ""), group, chosen(request, "mapped"))
    return redirect("login-provider", slug)


@require_POST
@view
def delete(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    provider = logins.find_provider(gate, slug)
    with refusals_told(request):
        providers.delete_provider(gate, provider)
        messages.success(request, f"The provider {provider.name} is deleted.")
    return redirect("admin-logins")
