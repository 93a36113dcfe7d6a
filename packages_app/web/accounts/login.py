"""The ways in: logging in, signing up, an invitation, and a link that sets a password."""

from django import forms
from django.contrib import auth, messages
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
from packages_app.reading.accounts.people import admission
from packages_app.web.accounts.forms import (
    JoinForm,
    NewPasswordForm,
    faults_shown,
    password_field,
    sender,
    username_field,
)
from packages_app.web.common.addresses import origin_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import form_page, go_back, next_address, posted, view


class LoginForm(forms.Form):
    username = username_field(autofocus=True)
    password = password_field("Password")


class ForgottenForm(forms.Form):
    name = username_field("Username or email address", autofocus=True)


@sensitive_post_parameters()
@never_cache
@view
def log_in(request: HttpRequest, gate: Gate) -> HttpResponse:
    form = LoginForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            data = form.cleaned_data
            auth.login(request, passwords.authenticate(data["username"], data["password"], sender(request)))
            return go_back(request, reverse("home"))
    context = {"form": form, "next": next_address(request), "is_open": admission() == Admission.Rule.OPEN}
    return render(request, "registration/login.html", context)


@sensitive_post_parameters()
@view
def sign_up(request: HttpRequest, gate: Gate) -> HttpResponse:
    if admission() != Admission.Rule.OPEN:
        return render(request, "registration/closed.html", status=403)
    form = JoinForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            auth.login(request, account_edit.sign_up(gate, form.applicant(), sender(request)))
            messages.success(request, "Welcome. Your account is ready.")
            return go_back(request, reverse("home"))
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
            auth.login(request, accept_invitation(gate, secret, form.applicant()))
            messages.success(request, "Welcome. Your account is ready.")
            return redirect(then)
    return render(request, "registration/join.html", {"form": form, "invitation": invitation})


@view
def forgotten(request: HttpRequest, gate: Gate) -> HttpResponse:
    form, sent = ForgottenForm(posted(request)), False
    if form.is_valid():
        with faults_shown(form):
            passwords.mail_reset_link(form.cleaned_data["name"], sender(request))
            sent = True
    context = {"form": form, "sent": sent, "has_mail": mail.is_set_up(), "days": passwords.link_days()}
    return render(request, "registration/forgotten.html", context)


@sensitive_post_parameters()
@never_cache
@view
def reset(request: HttpRequest, gate: Gate, pk: int, secret: str) -> HttpResponse:
    owner = passwords.owner_of_link(pk, secret)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with faults_shown(form):
            auth.login(request, passwords.reset_password(gate, pk, secret, form.cleaned_data["password"]))
            messages.success(request, "Your password is set, and you are logged in.")
            return redirect("home")
    return form_page(request, form, "Set a password", "Set the password", f"For the account {owner.username}.")
