"""The pages of people and of groups, with what an admin can do on them."""

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.accounts import account_edit, groups, provider_accounts, second_factors
from packages_app.actions.accounts.passwords import link_days, make_reset_link
from packages_app.errors import Invalid
from packages_app.reading.accounts import logins, people
from packages_app.reading.history.history import recent_changes
from packages_app.web.accounts.forms import chosen, faults_shown, full_address
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, offset_of, posted, refusals_told, view

CHANGES_SHOWN = 10
SUGGESTIONS = 500


class GroupForm(forms.Form):
    name = forms.CharField(max_length=100)


@view
def everybody(request: HttpRequest, gate: Gate) -> HttpResponse:
    text = request.GET.get("name", "")
    found = people.list_people(gate, text, offset_of(request), PAGE_SIZE)
    return render(request, "accounts/people.html", {"people": found, "text": text})


@view
def person(request: HttpRequest, gate: Gate, name: str) -> HttpResponse:
    found = people.find_person(gate, name)
    context = {
        "person": found,
        "orcid": people.orcid_of(found),
        "roles": people.roles_of(gate, found),
        "groups": people.list_groups(gate, of=found) if gate.user else [],
        "changes": recent_changes(gate, author=found.username, limit=CHANGES_SHOWN),
        "links": [link for link in logins.links_of(found) if link.account] if gate.is_admin else [],
        "has_factors": gate.is_admin and bool(logins.second_factors(found)),
        "may_use_password": logins.may_use_password(found),
        "tokens": people.tokens_of(gate, found) if gate.is_admin else [],
    }
    return render(request, "accounts/person.html", context)


@require_POST
@view
def administer(request: HttpRequest, gate: Gate, name: str) -> HttpResponse:
    gate.require_admin()
    found = people.find_person(gate, name)
    with refusals_told(request):
        if "admin" in request.POST:
            account_edit.set_admin(gate, found, chosen(request, "admin"))
        elif "unlink" in request.POST:
            provider_accounts.unlink(gate, found, request.POST["unlink"])
        elif "remove_factors" in request.POST:
            second_factors.remove_second_factors(gate, found)
        elif "email" in request.POST:
            sent = request.POST
            account_edit.set_profile(gate, found, sent.get("full_name", ""), sent.get("email", ""), sent.get("orcid"))
        else:
            account_edit.set_suspended(gate, found, chosen(request, "suspended"))
        messages.success(request, "The account is changed.")
    return redirect("person", found.username)


@require_POST
@never_cache
@view
def password_link(request: HttpRequest, gate: Gate, name: str) -> HttpResponse:
    gate.require_admin()
    found = people.find_person(gate, name)
    return link_page(request, found, make_reset_link(gate, found))


def link_page(request: HttpRequest, user: User, path: str) -> HttpResponse:
    context = {
        "name": user.username,
        "link": full_address(request, path),
        "days": link_days(),
        "may_use_password": logins.may_use_password(user),
    }
    return render(request, "accounts/password_link.html", context)


@view
def group_list(request: HttpRequest, gate: Gate) -> HttpResponse:
    found = people.list_groups(gate)
    form = GroupForm(posted(request))
    if form.is_valid():
        gate.require_admin()
        with faults_shown(form):
            return redirect("group", groups.create_group(gate, form.cleaned_data["name"]).pk)
    return render(request, "accounts/groups.html", {"groups": found, "form": form})


@view
def group(request: HttpRequest, gate: Gate, pk: int) -> HttpResponse:
    found = people.find_group(gate, pk)
    form = GroupForm(posted(request), initial={"name": found.name})
    if form.is_valid():
        gate.require_admin()
        with faults_shown(form):
            groups.rename_group(gate, found, form.cleaned_data["name"])
            return redirect("group", pk)
    context = {
        "group": found,
        "form": form,
        "given": logins.given_by_providers(found) if gate.is_admin else set(),
        "people": people.people_in(gate, found),
        "roles": people.roles_of(gate, found),
        "suggestions": people.list_people(gate, limit=SUGGESTIONS) if gate.is_admin else [],
    }
    return render(request, "accounts/group.html", context)


@require_POST
@view
def group_member(request: HttpRequest, gate: Gate, pk: int) -> HttpResponse:
    gate.require_admin()
    found, name = people.find_group(gate, pk), request.POST.get("name", "")
    with refusals_told(request):
        user = people.colleague_named(gate, name)
        if user is None:
            raise Invalid(f"Nobody has an account called '{name}'.")
        groups.set_in_group(gate, found, user, chosen(request, "belongs"))
    return redirect("group", pk)


@require_POST
@view
def delete_group(request: HttpRequest, gate: Gate, pk: int) -> HttpResponse:
    found = people.find_group(gate, pk)
    groups.delete_group(gate, found)
    messages.success(request, f"The group {found.name} is deleted.")
    return redirect("groups")
