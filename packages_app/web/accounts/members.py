"""A package's members, readers and invitations."""

from django.contrib import messages
from django.contrib.auth.models import Group, User
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from packages_app.access.gate import Gate
from packages_app.actions.accounts import invitations
from packages_app.actions.notices import mail
from packages_app.actions.packages import members
from packages_app.errors import Invalid
from packages_app.models import Package, Role
from packages_app.reading.accounts import people
from packages_app.reading.accounts.invitations import may_invite, open_invitations
from packages_app.reading.packages.packages import children_of
from packages_app.reading.pages.listing import cut
from packages_app.web.accounts.directory import SUGGESTIONS
from packages_app.web.accounts.forms import ROLES, InvitationForm, faults_shown, full_address, role_field
from packages_app.web.common.rendering import render
from packages_app.web.common.views import PAGE_SIZE, number, offset_of, posted, refusals_told, view


class PackageInvitationForm(InvitationForm):
    role = role_field()


@view
def member_list(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    everybody, text = people.members_of(gate, package), request.GET.get("name", "").strip()
    found = [each for each in everybody if text.casefold() in each.name.casefold()]
    shown = cut(found, offset_of(request), PAGE_SIZE)
    prefetch_related_objects([each.user for each in shown if each.user], "agent__owner")
    context = {"members": shown, "are_many": len(everybody) > PAGE_SIZE, "text": text}
    context |= {"roles": ROLES, "section": "members"}
    if gate.may_manage(package):
        context |= {
            "suggestions": people.list_people(gate, limit=SUGGESTIONS),
            "groups": people.list_groups(gate),
            "readers": Package.Readers.choices,
            "has_nested": bool(children_of(gate, package)),
            "may_invite": may_invite(gate, package),
            "invitations": open_invitations(gate, package),
        }
    return render(request, "accounts/members.html", context)


@require_POST
@view
def set_role(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    gate.require(package, Role.READER)
    with refusals_told(request):
        holder = _holder(request, gate)
        role = None if "remove" in request.POST else _role(request)
        others = people.other_roles(gate, package, holder)
        members.set_role(gate, package, holder, role)
        _tell_of_role(request, holder, role, others)
    # They may have just given up their own role.
    return redirect("members", package.name) if gate.role(package) else redirect("home")


def _tell_of_role(
    request: HttpRequest, holder: User | Group, role: Role | None, others: list[tuple[Role, str]]
) -> None:
    if others and others[0][0] > (role or 0):
        kept, why = others[0]
        done = f"{holder}’s own role is now {role.label.lower()}" if role else f"{holder}’s own role here is removed"
        messages.warning(request, f"{done}, but {holder} is still {kept.label.lower()}, {why}.")
    else:
        messages.success(request, f"{holder} is now {role.label.lower()}." if role else f"{holder} is removed.")


def _holder(request: HttpRequest, gate: Gate) -> User | Group:
    if (pk := number(request, "group")) is not None:
        return people.find_group(gate, pk)
    name = request.POST.get("name", "")
    if user := people.colleague_named(gate, name):
        return user
    raise Invalid(f"Nobody has an account called '{name}'. Check the spelling, or have them invited.")


def _role(request: HttpRequest) -> Role:
    value = number(request, "role")
    if value is None or value not in Role.values:
        raise Invalid("Choose a role.")
    return Role(value)


@require_POST
@view
def set_readers(request: HttpRequest, gate: Gate, package: Package) -> HttpResponse:
    with refusals_told(request):
        members.set_readers(gate, package, request.POST.get("readers", ""), "nested" in request.POST)
        messages.success(request, "Who may read is saved.")
    return redirect("members", package.name)


@never_cache
@view
def invite(request: HttpRequest, gate: Gate, package: Package | None = None) -> HttpResponse:
    if package:
        gate.require(package, Role.MANAGER)
    else:
        gate.require_admin()
    form = (PackageInvitationForm if package else InvitationForm)(posted(request))
    context = {"form": form, "has_mail": mail.is_set_up(), "days": invitations.DAYS, "section": "members"}
    if form.is_valid():
        with faults_shown(form):
            email = form.cleaned_data["email"]
            invited = invitations.invite(gate, email, package, form.cleaned_data.get("role", Role.READER))
            context |= {"link": full_address(request, invited.path), "mailed": invited.mailed, "email": email}
    return render(request, "accounts/invite.html", context)


@require_POST
@view
def withdraw(request: HttpRequest, gate: Gate, pk: int, package: Package | None = None) -> HttpResponse:
    invitations.withdraw_invitation(gate, pk, package)
    messages.success(request, "The invitation is withdrawn.")
    return redirect("members", package.name) if package else redirect("admin")
