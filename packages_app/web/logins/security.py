"""A person's own ways in: links to providers, and allauth's views for second factors and passkeys."""

from functools import partial
from typing import Any

from allauth.account.models import Login
from allauth.mfa import signals
from allauth.mfa.webauthn.internal.flows import perform_passwordless_login
from allauth.mfa.webauthn.views import LoginWebAuthnView
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.accounts import provider_accounts
from packages_app.actions.accounts.second_factors import record_factor
from packages_app.errors import Forbidden
from packages_app.reading.accounts import logins
from packages_app.web.common.addresses import address
from packages_app.web.common.once import repeatable
from packages_app.web.common.rendering import render
from packages_app.web.common.views import next_address, refusals_told, view
from packages_app.web.logins.adapters import leave, logged_in_lately, not_logged_in
from packages_app.web.logins.providers import go_to_provider

signals.authenticator_added.connect(partial(record_factor, "account's second factor added"), weak=False)
signals.authenticator_removed.connect(partial(record_factor, "account's second factor removed"), weak=False)
signals.authenticator_reset.connect(partial(record_factor, "account's second factor renewed"), weak=False)


@view
def overview(request: HttpRequest, gate: Gate) -> HttpResponse:
    if gate.user is None:
        raise Forbidden("Log in to see your account.")
    factors = logins.second_factors(gate.user)
    codes = next((each.wrap() for each in factors if each.type == "recovery_codes"), None)
    context = {
        "links": logins.links_of(gate.user),
        "app": next((each for each in factors if each.type == "totp"), None),
        "passkeys": [each for each in factors if each.type == "webauthn"],
        "codes_left": len(codes.get_unused_codes()) if codes else 0,
        "has_factors": bool(factors),
        "may_use_password": logins.may_use_password(gate.user),
        "can_log_in": logins.can_log_in(pk=gate.user.pk),
    }
    return render(request, "logins/security.html", context)


@repeatable
@require_POST
@view
def link(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    if not logged_in_lately(request):
        return redirect_to_login(reverse("mfa_index"))
    return go_to_provider(request, logins.offered_provider(slug), "connect")


@require_POST
@view
def unlink(request: HttpRequest, gate: Gate, slug: str) -> HttpResponse:
    if gate.user is None or not logged_in_lately(request):
        return redirect_to_login(reverse("mfa_index"))
    with refusals_told(request):
        provider_accounts.unlink(gate, gate.user, slug)
        messages.success(request, "The link is removed.")
    return redirect("mfa_index")


class PasskeyLogin(LoginWebAuthnView):  # type: ignore[misc]
    """allauth's, with the site's rule for passwords, and going on to the page that was asked for."""

    def form_valid(self, form: Any) -> HttpResponse:
        passkey = form.cleaned_data["credential"]
        if not logins.may_use_password(passkey.user):
            return not_logged_in(self.request, 403, "Here a passkey is only a second factor. Log in with a provider.")
        leave(self.request)
        login = Login(user=passkey.user, redirect_url=next_address(self.request) or reverse("home"))
        response: HttpResponse = perform_passwordless_login(self.request, passkey, login)
        return response

    def form_invalid(self, form: Any) -> HttpResponse:
        messages.error(self.request, "That passkey isn't known here. It may have been removed from its account.")
        return redirect(address("login", next=next_address(self.request)))
