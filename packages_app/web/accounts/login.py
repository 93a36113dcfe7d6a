"""The ways in: logging in, signing up, an invitation, and a link that sets a password."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from packages_app.access.gate import Gate
from packages_app.actions.accounts import account_edit, passwords
from packages_app.actions.accounts.invitations import accept_invitation
from packages_app.actions.notices import mail
from packages_app.models import Admission
from packages_app.reading.accounts.invitations import find_invitation
from packages_app.reading.accounts.logins import may_use_password, offered_providers, password_rule
from packages_app.reading.accounts.people import admission
from packages_app.web.accounts.forms import (
    JoinForm,
    NewPasswordForm,
    faults_shown,
    password_field,
    sender,
    username_field,
)
from packages_app.web.common.addresses import address, origin_address
from packages_app.web.common.once import repeatable
from packages_app.web.common.rendering import Showable, render
from packages_app.web.common.views import form_page, next_address, posted, view
from packages_app.web.logins.adapters import admit


class LoginForm(forms.Form):
    username = username_field(autofocus=True)
    password = password_field("Password")


class ForgottenForm(forms.Form):
    name = username_field("Username or email address", autofocus=True)


def _ways_in(request: HttpRequest) -> dict[str, Showable]:
    return {"providers": offered_providers(), "passwords": may_use_password(None), "next": next_address(request)}


# Logging in twice does no harm, and a form's receipt would be a write for each guess.
@repeatable
@sensitive_post_parameters()
@never_cache
@view
def log_in(request: HttpRequest, gate: Gate) -> HttpResponse:
    form, ways = LoginForm(posted(request)), _ways_in(request)
    if form.is_valid():
        with faults_shown(form):
            data = form.cleaned_data
            user = passwords.authenticate(data["username"], data["password"], sender(request), request)
            return admit(request, user, "password", next_address(request))
    if ways["providers"]:
        del form.fields["username"].widget.attrs["autofocus"]
    context = {"form": form, "rule": password_rule(), "is_open": admission() == Admission.Rule.OPEN}
    return render(request, "registration/login.html", context | ways)


@sensitive_post_parameters()
@view
def sign_up(request: HttpRequest, gate: Gate) -> HttpResponse:
    if not may_use_password(None):
        return redirect(address("login", next=next_address(request)))
    if admission() != Admission.Rule.OPEN:
        return render(request, "registration/closed.html", status=403)
    form = JoinForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            user = account_edit.sign_up(gate, form.applicant(), sender(request))
            messages.success(request, "Welcome. Your account is ready.")
            return admit(request, user, "password", next_address(request))
    return form_page(request, form, "Sign up", "Make the account")


@sensitive_post_parameters()
@never_cache
@view
def join(request: HttpRequest, gate: Gate, secret: str) -> HttpResponse:
    invitation = find_invitation(secret)
    then = origin_address(invitation.package) if invitation.package else reverse("home")
    if gate.user and request.method == "POST":
        accept_invitation(gate, secret)
        messages.success(request, "You have accepted the invitation.")
        return redirect(then)
    form = JoinForm(posted(request), initial={"email": invitation.email})
    if form.is_valid():
        with faults_shown(form):
            user = accept_invitation(gate, secret, form.applicant())
            messages.success(request, "Welcome. Your account is ready.")
            return admit(request, user, "password", then)
    context = {"form": form, "invitation": invitation, "secret": secret}
    return render(request, "registration/join.html", context | _ways_in(request))


@view
def forgotten(request: HttpRequest, gate: Gate) -> HttpResponse:
    form, sent = ForgottenForm(posted(request)), False
    if form.is_valid():
        with faults_shown(form):
            passwords.mail_reset_link(form.cleaned_data["name"], sender(request))
            sent = True
    context = {"form": form, "sent": sent, "has_mail": mail.is_set_up(), "days": passwords.link_days()}
    return render(request, "registration/forgotten.html", context | {"rule": password_rule()})


@sensitive_post_parameters()
@never_cache
@view
def reset(request: HttpRequest, gate: Gate, pk: int, secret: str) -> HttpResponse:
    owner = passwords.owner_of_link(pk, secret)
    if not may_use_password(owner):
        if request.method == "POST":
            return admit(request, owner, "link", reverse("mfa_index"))
        intro = f"Passwords are switched off here. Log in this once as {owner.username}, and link it to a provider."
        return form_page(request, forms.Form(), "Link your account", "Go on", intro)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            user = passwords.reset_password(gate, pk, secret, form.cleaned_data["password"])
            response = admit(request, user, "link")
            is_in = request.user.is_authenticated
            messages.success(
                request, "Your password is set, and you are logged in." if is_in else "Your password is set."
            )
            return response
    return form_page(request, form, "Set a password", "Set the password", f"For the account {owner.username}.")
