"""What each table of the wiki does about a term that is renamed, merged, deprecated or moved."""

from typing import Any

import msgspec
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.actions.redirects.followers import Follows, Values
from packages_app.actions.sparql.queries import write_version
from packages_app.content.conventions import conventions_of, encoded
from packages_app.content.renaming import Succession, renamed
from packages_app.models import (
    HouseRule,
    Lock,
    MovedHome,
    Package,
    Redirect,
    SavedQuery,
    StandingQuery,
    StandingRow,
    TermLink,
    Topic,
    Watch,
    key_of,
)
from packages_app.reasoning.rules.standing import Cell
from packages_app.reasoning.rules.standing_jobs import start_updates
from packages_app.sparql.datasets import prefixes_in
from packages_app.storage.pages import store
from reasoner.sparql.queries import with_other_iris
from reasoner.syntax.functional import read_axiom, write_axiom

Kind = Redirect.Kind


def _statement(text: str, each: Succession) -> str:
    axiom: Any = renamed(read_axiom(text), {each.old: each.new})
    return write_axiom(axiom) if f"<{each.old}>" in text else text


def _question(query: StandingQuery, each: Succession) -> Values:
    if query.is_sparql:
        return {"text": with_other_iris(query.text, {}, {each.old: each.new})}
    return {"text": _statement(query.text, each)}


def _ask_again(query: StandingQuery) -> None:
    """Its package may no longer import the one that is edited, so it starts the job itself."""
    query.at = None
    query.save()
    start_updates(Gate.system(), {query.package_id})


STANDING_QUERIES = Follows(
    StandingQuery, lambda _, packages: StandingQuery.objects.filter(package__among=packages), _question, save=_ask_again
)


def _cells(row: StandingRow, each: Succession) -> Values:
    def now(cell: Cell) -> Cell:
        if cell.kind == "stand_in":
            old, new = f"<{each.old}>", f"<{each.new}>"
            return Cell(cell.kind, cell.text.replace(old, new), cell.detail.replace(old, new))
        return Cell(cell.kind, each.new) if cell == Cell("individual", each.old) else cell

    cells = [now(cell) for cell in msgspec.json.decode(row.cells, type=list[Cell])]
    return {"cells": msgspec.json.encode(cells).decode()}


def _save_row(row: StandingRow) -> None:
    """The row may rest on axioms that the rename couldn't reach, so the rows are compared again."""
    row.save()
    _ask_again(StandingQuery.objects.get(pk=row.query_id))


# A renamed individual is no new answer, and mustn't post an event.
STANDING_ROWS = Follows(
    StandingRow,
    lambda each, packages: StandingRow.objects.filter(query__package__among=packages, cells__contains=each.old),
    _cells,
    kinds=[Kind.RENAME],
    save=_save_row,
)


def _query_text(saved: SavedQuery, each: Succession) -> Values:
    return {"text": with_other_iris(saved.text, prefixes_in(Gate.system(), saved.package), {each.old: each.new})}


def _save_version(saved: SavedQuery) -> None:
    """It stays its author's, who may have no role to edit others'."""
    write_version(SavedQuery.objects.get(pk=saved.pk), saved.author, text=saved.text, follows=store.newest_change())


SAVED_QUERIES = Follows(
    SavedQuery, lambda _, packages: SavedQuery.objects.filter(package__among=packages), _query_text, save=_save_version
)
HOUSE_RULES = Follows(
    HouseRule,
    lambda _, packages: HouseRule.objects.filter(package__among=packages, kind=HouseRule.Kind.STATEMENT),
    lambda rule, each: {"subject": _statement(rule.subject, each)},
)


def _naming(model: Any, each: Succession, packages: list[int]) -> QuerySet[Any]:
    rows: QuerySet[Any] = model.objects.filter(package__among=packages, key=key_of(each.old))
    return rows


def _move_watches(source: Package, target: Package, keys: list[int]) -> None:
    """A branch may now lie in both packages. One who can't read the target is told by the old watch that it left."""
    for watch in Watch.objects.filter(package=source, key__among=keys).exclude(extent=Watch.Extent.PACKAGE):
        if Gate.of(User.objects.get(pk=watch.user_id)).may_read(target):
            own = {"user_id": watch.user_id, "package": target, "key": watch.key, "extent": watch.extent}
            Watch.objects.get_or_create(defaults={"term": watch.term, "seen": watch.seen}, **own)
            if watch.extent == Watch.Extent.PAGE:
                watch.delete()


WATCHES = Follows(
    Watch,
    lambda each, packages: _naming(Watch, each, packages),
    lambda _, each: {"term": each.new, "key": key_of(each.new)},
    copied=[Kind.DEPRECATION],
    moved=_move_watches,
)


def _move_locks(source: Package, target: Package, keys: list[int]) -> None:
    """Only the mover can hold one, since anybody else's would have refused the move."""
    for lock in Lock.objects.filter(package=source, key__among=keys):
        held = {"iri": lock.iri, "holder_id": lock.holder_id, "expires": lock.expires}
        Lock.objects.get_or_create(package=target, key=lock.key, branch=lock.branch, defaults=held)
        if not lock.branch:
            lock.delete()


LOCKS = Follows(
    Lock,
    lambda each, packages: _naming(Lock, each, packages),
    lambda _, each: {"iri": each.new, "key": key_of(each.new)},
    kinds=[Kind.RENAME, Kind.MERGE],
    moved=_move_locks,
)
DISCUSSIONS = Follows(
    Topic,
    lambda each, packages: _naming(Topic, each, packages),
    lambda _, each: {"term": each.new, "key": key_of(each.new)},
    kinds=[Kind.RENAME, Kind.MERGE],
)
HOMES = Follows(
    MovedHome,
    lambda each, packages: _naming(MovedHome, each, packages),
    lambda _, each: {"key": key_of(each.new)},
    kinds=[Kind.RENAME],
    copied=[Kind.RENAME],
)
# A proposal may rename a term in a package that has ceased to be its home.
LINKS = Follows(
    TermLink,
    lambda each, packages: _naming(TermLink, each, packages),
    lambda _, each: {"key": key_of(each.new)},
    kinds=[Kind.RENAME],
    copied=[Kind.RENAME],
)


def _conventions(package: Package, each: Succession) -> Values:
    def now(iri: str) -> str:
        return each.new if iri == each.old else iri

    own = conventions_of(package)
    single: dict[str, Any] = {
        job: now(getattr(own, job)) for job in ("label", "definition", "source", "replacement", "creator", "date")
    }
    later = msgspec.structs.replace(own, synonyms=tuple(dict.fromkeys(map(now, own.synonyms))), **single)
    return {} if later == own else {"conventions": encoded(later)}


CONVENTIONS = Follows(
    Package,
    lambda _, packages: Package.objects.filter(~Q(conventions=""), pk__among=packages),
    _conventions,
)
