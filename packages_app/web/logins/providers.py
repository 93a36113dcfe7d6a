"""The way to a provider and back, and the account of somebody who comes by it for the first time."""

import time
from contextlib import suppress
from typing import Any

from allauth.socialaccount.internal.flows.signup import clear_pending_signup, get_pending_signup
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from packages_app.access.gate import Gate
from packages_app.actions.accounts import provider_accounts
from packages_app.actions.accounts.provider_accounts import Profile
from packages_app.errors import NotFound
from packages_app.models import LoginProvider
from packages_app.reading.accounts.invitations import find_invitation
from packages_app.reading.accounts.logins import offered_provider
from packages_app.web.accounts.forms import AccountForm, faults_shown, sender
from packages_app.web.common.addresses import origin_address
from packages_app.web.common.once import repeatable
from packages_app.web.common.rendering import render
from packages_app.web.common.views import next_address, posted, view
from packages_app.web.logins.adapters import admit, begin_login, identity_of, provider_failed
from packages_app.web.logins.calls import ProviderFault
from packages_app.web.logins.protocols import ConfiguredProvider

SECONDS_TO_JOIN = 30 * 60


def go_to_provider(request: HttpRequest, provider: LoginProvider, process: str, invitation: str = "") -> HttpResponse:
    """A page that goes on by itself. `form-action 'self'` would stop a redirect, and each that the provider adds."""
    try:
        address = ConfiguredProvider(request, provider).begin(process, next_address(request), invitation)
    except ProviderFault as fault:
        return provider_failed(request, provider, fault)
    return render(request, "logins/leaving.html", {"name": provider.name, "address": address})


@repeatable
@require_POST
@never_cache
@view
def start(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    if invitation := request.POST.get("invitation", ""):
        find_invitation(invitation)
    provider = offered_provider(slug)
    begin_login(request)
    return go_to_provider(request, provider, "login", invitation)


class _Callback(OAuth2CallbackView):  # type: ignore[misc]
    def _get_state(self, request: HttpRequest, provider: ConfiguredProvider) -> Any:
        state, response = super()._get_state(request, provider)
        if state:
            self.adapter.nonce = state["data"]["nonce"]
        return state, response


@require_GET
@never_cache
@view
def callback(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    provider = ConfiguredProvider(request, offered_provider(slug))
    try:
        response: HttpResponse = _Callback.adapter_view(provider.get_oauth2_adapter(request))(request)
    except ProviderFault as fault:
        return provider_failed(request, provider.row, fault)
    return response


@never_cache
@view
def new_account(request: HttpRequest, gate: Gate) -> HttpResponse:
    login = get_pending_signup(request)
    if login is None or time.time() - login.state["data"]["begun"] > SECONDS_TO_JOIN:
        messages.warning(request, "That login has run out. Log in again.")
        return redirect("login")
    identity, invitation = identity_of(login), login.state["data"]["invitation"]
    form = AccountForm(posted(request), initial=_suggested(identity.profile))
    if form.is_valid():
        then = login.state.get("next")
        with suppress(NotFound):
            then = origin_address(package) if (package := find_invitation(invitation).package) else None
        with faults_shown(form):
            user = provider_accounts.join(identity, form.applicant(), invitation, sender(request))
            clear_pending_signup(request)
            messages.success(request, "Welcome. Your account is ready.")
            return admit(request, user, "socialaccount", then)
    return render(request, "logins/new_account.html", {"form": form, "name": identity.provider.name})


def _suggested(profile: Profile) -> dict[str, str]:
    email = next(iter(profile.verified_emails), "")
    # A username is shown to everybody, and an address isn't.
    name = (profile.username or email).partition("@")[0] or ".".join(profile.full_name.lower().split())
    username = "".join(letter for letter in name if letter.isalnum() or letter in ".+-_")
    return {"username": username, "full_name": profile.full_name, "email": email}
