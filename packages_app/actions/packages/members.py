"""Who has a role in a package, and who may read it."""

from typing import Any

from django.contrib.auth.models import Group, User
from django.db.models import Q
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import record, writing
from packages_app.errors import Invalid
from packages_app.models import Lock, Membership, Package, Role


def set_role(gate: Gate, package: Package, holder: User | Group, role: Role | None) -> None:
    """None takes the role away. Anybody may give up their own."""
    with writing():
        is_leaving = role is None and holder == gate.user
        package = gate.require(package, Role.READER if is_leaving else Role.MANAGER)
        gate.require_writer()
        old = assign(gate, package, holder, role)
        if old == Role.MANAGER and not gate.is_admin and not _has_manager(gate, package):
            raise Invalid(f"{package.name} would be left without a manager. Make somebody else a manager first.")
        drop_idle_locks(gate)


def assign(gate: Gate, package: Package, holder: User | Group, role: Role | None, why: str = "") -> Role | None:
    """Checks nothing. Call it under the write lock. Returns the role held before."""
    where: dict[str, Any] = {"package": package, "group" if isinstance(holder, Group) else "user": holder}
    held = Membership.objects.filter(**where).first()
    old = Role(held.role) if held else None
    if role == old:
        return old
    if role is None:
        Membership.objects.filter(**where).delete()
    else:
        Membership.objects.update_or_create(**where, defaults={"role": role})
    name = f"the group {holder.name}" if isinstance(holder, Group) else holder.username
    roles = " → ".join(each.label.lower() for each in (old, role) if each)
    record(
        gate,
        f"role {'changed' if old and role else 'given' if role else 'taken'}",
        package,
        "",
        f"{name}: {roles}{why}",
    )
    return old


def drop_idle_locks(gate: Gate) -> None:
    """Whoever may no longer edit can't release their locks, and shouldn't hold others up. Needs the write lock."""
    gates: dict[int, Gate] = {}
    for lock in Lock.objects.filter(expires__gt=timezone.now()).select_related("holder", "package"):
        if (gates.setdefault(lock.holder_id, Gate.of(lock.holder)).role(lock.package) or 0) < Role.EDITOR:
            record(gate, "lock ended", lock.package, lock.iri, f"{lock.holder.username} may no longer edit")
            lock.delete()


def _has_manager(gate: Gate, package: Package) -> bool:
    managers = Membership.objects.filter(package__in=gate.graph.lineage(package.pk), role=Role.MANAGER)
    return managers.filter(Q(user__is_active=True) | Q(group__user__is_active=True)).exists()


def set_readers(gate: Gate, package: Package, readers: str, nested_too: bool = False) -> None:
    """Hidden terms stay hidden whoever may read the package."""
    with writing():
        package = gate.require(package, Role.MANAGER)
        if readers not in Package.Readers.values:
            raise Invalid(f"A package's readers are one of {', '.join(Package.Readers.values)}.")
        graph = gate.graph
        for each in graph.packages.values():
            is_meant = each == package or (nested_too and package.pk in graph.lineage(each.pk))
            if is_meant and each.readers != readers:
                detail = f"{Package.Readers(each.readers).label} → {Package.Readers(readers).label}".lower()
                Package.objects.filter(pk=each.pk).update(readers=readers)
                record(gate, "readers changed", each, detail=detail)
