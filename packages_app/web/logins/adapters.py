"""Where allauth asks the site. Every login ends in `AccountRules.login`, whichever way it came."""

import logging
import time
from typing import Any

import msgspec
from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.internal.flows.login import get_authentication_records, record_authentication
from allauth.account.internal.stagekit import clear_login
from allauth.account.utils import perform_login
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from packages_app.actions.accounts import provider_accounts
from packages_app.actions.accounts.provider_accounts import Identity, Profile
from packages_app.actions.accounts.rate_limits import Allowance, network_of, spend
from packages_app.errors import Refusal
from packages_app.models import LoginProvider
from packages_app.reading.accounts.logins import require_may_log_in
from packages_app.web.accounts.forms import sender
from packages_app.web.common.rendering import render
from packages_app.web.common.views import gate_of, refusals_told
from packages_app.web.logins import calls
from packages_app.web.logins.protocols import ConfiguredProvider

log = logging.getLogger(__name__)

# A lecture hall has one address.
LOGINS_BEGUN = Allowance("logins begun", 1000, 10)
SECONDS_TO_LOG_IN = 3600


def admit(request: HttpRequest, user: User, method: str, then: str | None = None) -> HttpResponse:
    """Logs the account in, or first asks for its second factor. No view calls Django's `login` itself."""
    leave(request)
    record_authentication(request, user, method)
    response: HttpResponse = perform_login(request, user, redirect_url=then or reverse("home"))
    return response


def leave(request: HttpRequest) -> None:
    """allauth asks only a visitor for a second factor."""
    if request.user.is_authenticated:
        auth.logout(request)
        vars(request).pop("gate", None)


def begin_login(request: HttpRequest) -> None:
    """Anybody can, and it stores a session. So that is limited, and the session is soon cleared away."""
    if not request.user.is_authenticated:
        spend((LOGINS_BEGUN, network_of(sender(request))))
        request.session.set_expiry(SECONDS_TO_LOG_IN)


def logged_in_lately(request: HttpRequest) -> bool:
    records = get_authentication_records(request, request.user)
    return bool(records) and time.time() - records[-1]["at"] < settings.ACCOUNT_REAUTHENTICATION_TIMEOUT


def not_logged_in(request: HttpRequest, status: int, message: str, is_unknown: bool = False) -> HttpResponse:
    return render(request, "logins/failed.html", {"message": message, "is_unknown": is_unknown}, status=status)


def provider_failed(request: HttpRequest, provider: LoginProvider, cause: object) -> HttpResponse:
    log.warning("A login through %s failed: %s", provider.slug, cause)
    message = f"The login through {provider.name} failed: {cause}. If it happens again, tell an admin of this site."
    return not_logged_in(request, 424, message)


def identity_of(login: SocialLogin) -> Identity:
    return Identity(login.provider.row, login.account.uid, msgspec.convert(login.account.extra_data, Profile))


class AccountRules(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | dict.fromkeys(
        ["too_many_login_attempts", "rate_limited"], "There have been too many tries. Try again in 15 minutes."
    )

    def pre_login(self, request: HttpRequest, user: User, **_: Any) -> HttpResponse | None:
        try:
            require_may_log_in(user)
        except Refusal as refusal:
            clear_login(request)
            return not_logged_in(request, 403, str(refusal))
        return None

    def login(self, request: HttpRequest, user: User) -> None:
        # Again, since the account may have been suspended while it was asked for a second factor.
        if refused := self.pre_login(request, user):
            raise ImmediateHttpResponse(refused)
        super().login(request, user)
        request.session.set_expiry(None)

    def is_reauthentication_required(self, **_: Any) -> bool:
        return not logged_in_lately(self.request)

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        """Logging in again, which also those can do who have no password."""
        return [{"id": "login", "description": "Log in again", "url": reverse("login")}]


class FactorRules(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": "That code or passkey is wrong, or the code has been used.",
        "cannot_generate_recovery_codes": "Recovery codes stand in for an app or a passkey. Add one of those first.",
    }

    def _get_user_identifier(self, user: User) -> str:
        return user.username

    def generate_authenticator_name(self, user: User, type: str) -> str:
        return "Passkey"


class ProviderRules(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def get_provider(self, request: HttpRequest, provider: str, client_id: str | None = None) -> ConfiguredProvider:
        row = LoginProvider.objects.filter(slug=provider, enabled=True).first()
        if row is None:
            # Upon which allauth drops a login that is under way.
            raise ValueError("The provider is no longer offered.")
        return ConfiguredProvider(request, row)

    def get_requests_session(self) -> Any:
        return calls.session()

    def authenticate_by_email(self, sociallogin: SocialLogin) -> None:
        return None

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        identity = identity_of(sociallogin)
        if sociallogin.is_existing:
            provider_accounts.follow_provider(identity, sociallogin.user)
        if sociallogin.state["process"] == "connect":
            with refusals_told(request):
                provider_accounts.link(gate_of(request), identity)
                messages.success(request, f"Your account is linked. You can log in with {identity.provider.name}.")
            raise ImmediateHttpResponse(redirect("mfa_index"))
        if not sociallogin.is_existing:
            try:
                provider_accounts.require_may_join(identity, sociallogin.state["data"]["invitation"])
            except Refusal as refusal:
                raise ImmediateHttpResponse(not_logged_in(request, 403, str(refusal), is_unknown=True)) from None
        leave(request)

    def is_open_for_signup(self, request: HttpRequest, sociallogin: SocialLogin) -> bool:
        """`pre_social_login` has judged it, and can say why not."""
        return True

    def on_authentication_error(
        self, request: HttpRequest, provider: ConfiguredProvider, exception: Exception | None = None, **more: Any
    ) -> None:
        if exception is not None:
            cause = (
                exception if isinstance(exception, calls.ProviderFault) else "it names an address that can't be used"
            )
            response = provider_failed(request, provider.row, cause)
        elif "state" not in more["extra_context"]:
            response = not_logged_in(request, 400, "This login has run out, was used, or began in another browser.")
        elif request.GET.get("error") == "access_denied":
            response = not_logged_in(request, 403, f"The login was cancelled or refused at {provider.name}.")
        else:
            cause = f"it answered with {calls.error_code(request.GET.get('error'))}"
            response = provider_failed(request, provider.row, cause)
        raise ImmediateHttpResponse(response)
