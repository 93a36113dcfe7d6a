"""Groups of people. Admins keep them; the manager of a package gives one a role."""

from django.contrib.auth.models import Group, User

from packages_app.access.gate import Gate
from packages_app.actions.accounts.account_edit import BadField, require_admin_in_person
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.packages.members import assign, drop_idle_locks
from packages_app.content.summary import storable
from packages_app.models import GivenGroup, Membership, Role
from packages_app.reading.accounts.people import find_group


def create_group(gate: Gate, name: str) -> Group:
    with writing():
        require_admin_in_person(gate)
        group = Group.objects.create(name=_free_name(name))
        record(gate, "group made", detail=group.name)
        return group


def rename_group(gate: Gate, group: Group, name: str) -> None:
    with writing():
        require_admin_in_person(gate)
        group = find_group(gate, group.pk)
        name = _free_name(name, group)
        if name != group.name:
            Group.objects.filter(pk=group.pk).update(name=name)
            record(gate, "group renamed", detail=f"{group.name} → {name}")


def delete_group(gate: Gate, group: Group) -> None:
    with writing():
        require_admin_in_person(gate)
        group = find_group(gate, group.pk)
        for held in _memberships(group):
            assign(gate, held.package, group, None, ", as the group was deleted")
        record(gate, "group deleted", detail=group.name)
        group.delete()
        drop_idle_locks(gate)


def set_in_group(gate: Gate, group: Group, user: User, belongs: bool) -> None:
    """Whom an admin adds stays, whatever a provider says. Whom a provider gave comes back with their next login."""
    with writing():
        require_admin_in_person(gate)
        group = find_group(gate, group.pk)
        GivenGroup.objects.filter(group=group, user=user).delete()
        change_members(gate, group, user, belongs)


def change_members(gate: Gate, group: Group, user: User, belongs: bool, why: str = "") -> None:
    """Under the write lock. It changes the person's role wherever the group has one, so that is on record too."""
    if group.user_set.filter(pk=user.pk).exists() == belongs:
        return
    (group.user_set.add if belongs else group.user_set.remove)(user)
    record(gate, "group joined" if belongs else "group left", detail=f"{user.username}: {group.name}{why}")
    for held in _memberships(group):
        detail = f"{user.username}: {Role(held.role).label.lower()}, through the group {group.name}"
        record(gate, "role given" if belongs else "role taken", held.package, detail=detail)
    drop_idle_locks(gate)


def _memberships(group: Group) -> list[Membership]:
    return list(Membership.objects.filter(group=group).select_related("package").order_by("pk"))


def _free_name(name: str, group: Group | None = None) -> str:
    name = " ".join(storable(name).split())
    if not 0 < len(name) <= 100:
        raise BadField("name", "A group's name has 1 to 100 characters.")
    if any(other != group for other in Group.objects.filter(name__iexact=name)):
        raise BadField("name", f"There is already a group called '{name}'.")
    return name
