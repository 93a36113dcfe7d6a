"""Taking, releasing and breaking locks."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import locked_by, require_editable
from packages_app.actions.commit.transactions import check_iri, record, writing
from packages_app.actions.notices.notice_send import Reason, tell
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Kind, Lock, Package, Record, Role, key_of
from packages_app.reading.pages.locks import covering, lineage
from packages_app.reading.terms.terms import describe
from packages_app.reading.terms.usage import out_of_reach
from packages_app.storage.pages.locks import live_locks

# A branch is locked for a piece of work, with no editor open to renew it.
BRANCH_LEASES = 15


def take_lock(gate: Gate, package: Package, term: str, branch: bool = False) -> Lock:
    """Takes the lock, or renews it for its holder."""
    with writing():
        package = require_editable(gate, package)
        if gate.user is None:
            raise Forbidden("A lock needs a user to hold it.")
        if out_of_reach(gate, package, [check_iri(term)]):
            raise NotFound(f"{package.name} has no page for this term.")
        if branch and not describe(gate, package, [term])[term].kinds & (Kind.CLASS | Kind.CONCEPT | Kind.SCHEME):
            raise Invalid("Only a class, a concept or a scheme can be locked with all below it.")
        key, now = key_of(term), timezone.now()
        if others := [lock for lock in live_locks(gate.graph.own_files(package.pk)) if lock.holder != gate.user]:
            for lock in covering(
                gate, package, others, lineage(gate, package, [key], upward=False) if branch else {key}
            ):
                raise locked_by(gate, package, lock)
        Lock.objects.filter(package=package, expires__lte=now).delete()
        expires = now + timedelta(seconds=settings.WIKINT_LEASE_SECONDS * (BRANCH_LEASES if branch else 1))
        held = _held(gate, package, term, branch)
        lock, is_new = Lock.objects.update_or_create(
            package=held.package if held else package,
            key=key,
            branch=branch,
            defaults={"iri": term, "holder": gate.user, "expires": expires},
        )
        if is_new:
            record(gate, "lock taken", package, term, _extent(lock))
        return lock


def release_lock(gate: Gate, package: Package, term: str, branch: bool | None = False) -> None:
    """Gives up the viewer's own lock, or with None both kinds. It is no fault if that has already run out."""
    with writing():
        package = gate.require(package, Role.EDITOR)
        locks = [
            lock for kind in (False, True) if branch in (None, kind) and (lock := _held(gate, package, term, kind))
        ]
        for lock in locks:
            if lock.holder != gate.user:
                raise locked_by(gate, package, lock)
            record(gate, "lock released", package, term, _extent(lock))
            lock.delete()


def break_lock(gate: Gate, package: Package, term: str, branch: bool = False) -> None:
    with writing():
        package = gate.require(package, Role.MANAGER)
        lock = _held(gate, package, term, branch)
        if lock is None:
            raise NotFound("There is no such lock. It may have run out.")
        gate.require(lock.package, Role.MANAGER)
        record(gate, "lock broken", package, term, f"{_extent(lock)}, held by {lock.holder.username}")
        tell([lock.holder], Reason.LOCK_BROKEN, gate.user, subject=Record.objects.latest("pk").pk)
        lock.delete()


def _held(gate: Gate, package: Package, term: str, branch: bool) -> Lock | None:
    if term in gate.hidden(package.pk):
        return None
    live = live_locks(gate.graph.own_files(package.pk))
    return next((lock for lock in live if (lock.key, lock.branch) == (key_of(term), branch)), None)


def _extent(lock: Lock) -> str:
    return "branch" if lock.branch else "page"
