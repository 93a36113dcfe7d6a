"""The forms of these pages. The actions hold the rules; a form only collects what was typed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest

from packages_app.actions.accounts.account_edit import Applicant, BadField
from packages_app.errors import Invalid
from packages_app.models import Role
from packages_app.web.common.views import refusals_shown

ROLES = [(role.value, role.label) for role in Role]


def username_field(label: str = "Username", **attributes: Any) -> forms.CharField:
    attributes = {"autocomplete": "username", "autocapitalize": "none", "spellcheck": "false", **attributes}
    return forms.CharField(label=label, max_length=254, widget=forms.TextInput(attributes))


def password_field(label: str, new: bool = False, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password" if new else "current-password"})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, help_text=help_text)


def email_field(help_text: str) -> forms.EmailField:
    return forms.EmailField(label="Email address", required=False, max_length=254, help_text=help_text)


def role_field() -> forms.TypedChoiceField:
    return forms.TypedChoiceField(choices=ROLES, coerce=lambda value: Role(int(value)), initial=Role.EDITOR.value)


class NewPasswordForm(forms.Form):
    password = password_field("New password", True, "At least 8 characters, and not a common one.")
    again = password_field("The same again", True)

    def clean(self) -> None:
        if "password" in self.cleaned_data and self.cleaned_data.get("again") != self.cleaned_data["password"]:
            self.add_error("again", "The two passwords differ.")


class AccountForm(forms.Form):
    username = username_field()
    full_name = forms.CharField(required=False, max_length=150, help_text="Optional. Shown on the person's page.")
    email = email_field("Optional. Only admins see it. A link to reset the password is sent there.")

    def applicant(self) -> Applicant:
        data = self.cleaned_data
        return Applicant(data["username"], data["email"], data["full_name"], data.get("password"))


class JoinForm(NewPasswordForm, AccountForm):
    field_order = ["username", "full_name", "email", "password", "again"]


class InvitationForm(forms.Form):
    email = email_field("Optional. Whoever has the link can use it, once.")


@contextmanager
def faults_shown(form: forms.Form) -> Iterator[None]:
    """As `refusals_shown`, but a fault in one field is shown beside that field."""
    with refusals_shown(form):
        try:
            yield
        except BadField as fault:
            form.add_error(fault.field if fault.field in form.fields else None, str(fault))


def sender(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))


def full_address(request: HttpRequest, path: str) -> str:
    return str(settings.WIKINT_URL + path) if settings.WIKINT_URL else request.build_absolute_uri(path)


def chosen(request: HttpRequest, name: str) -> bool:
    """What a button with `value="yes"` or `value="no"` asks for."""
    if request.POST.get(name) not in ("yes", "no"):
        raise Invalid(f"'{name}' must be yes or no.")
    return request.POST[name] == "yes"
