"""Who holds which locks, and which pages a lock covers."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.db import connection

from packages_app.access.gate import Gate
from packages_app.models import Lock, Notice, Package, Record, Use, key_of
from packages_app.models.fields import counts_for
from packages_app.reading.terms.terms import Term, describe
from packages_app.storage.pages.locks import live_locks
from packages_app.storage.terms.mentions import uses_with
from packages_app.storage.thesauri.links import concept_lineage, with_label_owners


@dataclass(frozen=True)
class LockView:
    """`term` is what was locked, which for a branch may lie above the page. It is None if it is hidden."""

    holder: str
    expires: datetime
    branch: bool
    term: Term | None
    mine: bool


def lock_on(gate: Gate, package: Package, term: str) -> LockView | None:
    """The lock that covers the page: somebody else's if there is one."""
    package = gate.readable(package)
    if term in gate.hidden(package.pk):
        return None
    locks = covering(gate, package, live_locks(gate.graph.own_files(package.pk)), {key_of(term)})
    return min(_views(gate, package, locks), key=lambda view: view.mine, default=None)


def broken_lock(gate: Gate, package: Package, term: str) -> Record | None:
    """The record of how the viewer's lock on the page was broken, unless they have taken one there since."""
    if term in gate.hidden(gate.readable(package).pk):
        return None
    told = Notice.objects.filter(user=gate.user, reason=Notice.Reason.LOCK_BROKEN).values("subject")
    here = Record.objects.filter(package__in=gate.graph.own_files(package.pk), term=term, detail__startswith="page")
    broken = here.filter(pk__in=told).select_related("actor").order_by("pk").last()
    if broken is None or here.filter(pk__gt=broken.pk, action="lock taken", actor=gate.user).exists():
        return None
    return broken


def locks_in(gate: Gate, package: Package) -> list[LockView]:
    package = gate.readable(package)
    return [
        view for view in _views(gate, package, live_locks(gate.graph.own_files(package.pk))) if view.term is not None
    ]


def covering(
    gate: Gate, package: Package, locks: list[Lock], keys: set[int], parents: Collection[int] = ()
) -> list[Lock]:
    """The locks that cover any of the pages, or would cover a page that had one of `parents`."""
    above = lineage(gate, package, keys.union(parents), upward=True) if any(lock.branch for lock in locks) else set()
    keys = with_label_owners([package.pk], keys) if locks else keys
    return [lock for lock in locks if lock.key in (above if lock.branch else keys)]


def lineage(gate: Gate, package: Package, keys: Collection[int], *, upward: bool, at: int | None = None) -> set[int]:
    """The terms and all that is asserted to be above them, or below them, in the package and its imports."""
    return lineage_in(gate, [package.pk], keys, upward=upward, at=at)


def lineage_in(
    gate: Gate, packages: Collection[int], keys: Collection[int], *, upward: bool, at: int | None = None
) -> set[int]:
    """The same, in several packages together."""
    held = "v.since IS NOT NULL AND v.until IS NULL"
    if at is not None:
        held = f"v.since <= {at:d} AND (v.until IS NULL OR v.until > {at:d})"
    start, end = ("v.key", "m.key") if upward else ("m.key", "v.key")
    # CROSS JOIN fixes the order of the tables in SQLite, whose planner can't size a recursive table.
    tables = ["packages_app_pageversion v", "packages_app_mention m"][:: 1 if upward else -1]
    if connection.vendor == "sqlite":
        seeds, parameter = "SELECT value FROM json_each(%s)", str(sorted(keys))
    else:
        seeds, parameter = "SELECT unnest(%s::bigint[])", "{" + ",".join(map(str, keys)) + "}"
    with connection.cursor() as cursor:
        cursor.execute(
            f"""WITH RECURSIVE reached(key) AS ({seeds} UNION
                SELECT {end} FROM reached CROSS JOIN {" CROSS JOIN ".join(tables)}
                WHERE {start} = reached.key AND {counts_for("m", "v")} AND {held}
                AND m.uses IN ({",".join(map(str, uses_with(Use.PARENT)))})
                AND v.package_id IN ({",".join(map(str, gate.graph.closure(map(gate.graph.lead, packages))))}))
                SELECT key FROM reached""",
            [parameter],
        )
        classes = {row[0] for row in cursor.fetchall()}
    return classes | concept_lineage(gate.graph.closure(packages), keys, upward=upward, at=at)


def _views(gate: Gate, package: Package, locks: list[Lock]) -> list[LockView]:
    terms = describe(gate, package, gate.hidden(package.pk).visible(lock.iri for lock in locks))
    return [
        LockView(lock.holder.username, lock.expires, lock.branch, terms.get(lock.iri), lock.holder == gate.user)
        for lock in locks
    ]
