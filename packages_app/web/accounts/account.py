"""A person's own account: profile, password and tokens."""

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.accounts import tokens
from packages_app.actions.accounts.account_edit import BadField, set_profile
from packages_app.actions.accounts.passwords import change_password, confirm_password, set_first_password
from packages_app.errors import Forbidden
from packages_app.reading.accounts.logins import has_password_in_use, may_use_password
from packages_app.reading.accounts.people import orcid_of, tokens_of
from packages_app.web.accounts.forms import (
    NewPasswordForm,
    email_field,
    faults_shown,
    full_address,
    password_field,
    sender,
)
from packages_app.web.common.rendering import render
from packages_app.web.common.views import go_back, posted, view
from packages_app.web.logins.adapters import logged_in_lately


class ProfileForm(forms.Form):
    full_name = forms.CharField(required=False, max_length=150, help_text="Shown on your page, beside your username.")
    orcid = forms.CharField(
        label="ORCID iD",
        required=False,
        max_length=100,
        help_text="Such as 0000-0002-1825-0097. The terms that you make are credited to it.",
    )
    email = email_field("Only you and the admins see it. A link to reset your password is sent there.")
    current_password = password_field("Your password", help_text="Needed only to change the email address.")
    current_password.required = False


class ChangePasswordForm(NewPasswordForm):
    current_password = password_field("Current password")
    field_order = ["current_password"]


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=100)
    read_only = forms.BooleanField(label="It may only read", required=False)
    packages = forms.MultipleChoiceField(
        label="Limit it to these packages",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none chosen it has no limit. Packages nested in a chosen one are included.",
    )


def _me(gate: Gate) -> User:
    if gate.user is None:
        raise Forbidden("Log in to see your account.")
    return gate.user


@sensitive_post_parameters()
@view
def profile(request: HttpRequest, gate: Gate) -> HttpResponse:
    me = _me(gate)
    form = ProfileForm(posted(request), initial={"full_name": me.first_name, "orcid": orcid_of(me), "email": me.email})
    if not has_password_in_use(me):
        del form.fields["current_password"]
    if form.is_valid():
        with faults_shown(form):
            data = form.cleaned_data
            if data["email"] != me.email:
                if "current_password" in data:
                    confirm_password(gate, data["current_password"], sender(request))
                elif not logged_in_lately(request):
                    raise BadField("email", "To change your address, log out and in again first.")
            set_profile(gate, me, data["full_name"], data["email"], data["orcid"])
            messages.success(request, "Your profile is saved.")
            return redirect("account")
    return render(request, "accounts/account_form.html", {"form": form, "title": "Profile", "button": "Save"})


@sensitive_post_parameters()
@view
def password(request: HttpRequest, gate: Gate) -> HttpResponse:
    me = _me(gate)
    if not may_use_password(me):
        messages.info(request, "Passwords are switched off on this site.")
        return redirect("mfa_index")
    if not me.has_usable_password():
        return _first_password(request, gate)
    form = ChangePasswordForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            data = form.cleaned_data
            request.user = change_password(gate, data["current_password"], data["password"], sender(request))
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed, and other browsers are logged out. Tokens still work.")
            return redirect("change-password")
    return render(
        request, "accounts/account_form.html", {"form": form, "title": "Password", "button": "Change the password"}
    )


def _first_password(request: HttpRequest, gate: Gate) -> HttpResponse:
    if not logged_in_lately(request):
        return redirect_to_login(request.path)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            request.user = set_first_password(gate, form.cleaned_data["password"])
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is set.")
            return redirect("change-password")
    return render(
        request, "accounts/account_form.html", {"form": form, "title": "Password", "button": "Set a password"}
    )


@never_cache
@view
def token_list(request: HttpRequest, gate: Gate) -> HttpResponse:
    me, secret = _me(gate), None
    form = _token_form(gate, posted(request))
    if form.is_valid():
        with faults_shown(form):
            data = form.cleaned_data
            packages = [gate.package(name) for name in data["packages"]] or None
            secret = tokens.create_token(gate, me, data["name"], data["read_only"], packages)
            form = _token_form(gate, None)
    context = {
        "form": form,
        "secret": secret,
        "tokens": tokens_of(gate, me),
        "rpc": full_address(request, reverse("rpc")),
    }
    return render(request, "accounts/tokens.html", context)


def _token_form(gate: Gate, data: dict[str, str] | None) -> TokenForm:
    form = TokenForm(data)
    field = form.fields["packages"]
    assert isinstance(field, forms.MultipleChoiceField)
    field.choices = [(package.name, package.name) for package in gate.packages()]
    return form


@require_POST
@view
def revoke(request: HttpRequest, gate: Gate, pk: int) -> HttpResponse:
    tokens.revoke_token(gate, pk)
    messages.success(request, "The token is revoked.")
    return go_back(request, reverse("tokens"))
