"""How a table declares what its rows do when a term that they name is renamed, merged, deprecated or moved.

A table that holds a term has a `Follows`, at the top of a module under `actions` or in a plugin's `background`.
A deleted term has no heir, so every row stays, and what shows it says so with `redirects.out_of_use`.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeVar

from django.apps import apps
from django.db import IntegrityError, transaction
from django.db.models import Model, QuerySet

from packages_app.content.renaming import Succession
from packages_app.declarations import declared
from packages_app.models import Package, Redirect

M = TypeVar("M", bound=Model)
Values = dict[str, Any]
ALL_KINDS = tuple(Redirect.Kind)


@dataclass(frozen=True)
class Follows:
    """A table whose rows go with the term, in the transaction that publishes the change."""

    model: type[Model]
    # The rows that may name the old term, given the ids of the packages in which the new one has taken its place.
    rows: Callable[[Succession, list[int]], QuerySet[Any]]
    # The values of a row's fields afterwards.
    values: Callable[[Any, Succession], Values]
    kinds: Collection[str] = ALL_KINDS
    # The kinds for which the row stays as well, and a copy follows.
    copied: Collection[str] = ()
    # Is told that the pages with these keys have moved from one package to another. None: the rows stay.
    moved: Callable[[Package, Package, list[int]], None] | None = None
    # Writes a row that was altered, or put back.
    save: Callable[[Any], None] = Model.save


class Followed(NamedTuple):
    """A row that followed. `before` is None for a copy."""

    table: str
    pk: int
    before: Values | None
    after: Values


@cache
def followers() -> dict[type[Model], Follows]:
    return {each.model: each for each in declared(Follows)}


def follow(succession: Succession, packages: list[int]) -> list[Followed]:
    done = []
    for model, table in followers().items():
        for row in list(table.rows(succession, packages)) if succession.kind in table.kinds else ():
            after = {
                name: value for name, value in table.values(row, succession).items() if value != getattr(row, name)
            }
            is_copied = succession.kind in table.copied
            before = None if is_copied else {name: getattr(row, name) for name in after}
            if is_copied:
                row.pk, row._state.adding = None, True
            if after and _write(table, row, after):
                done.append(Followed(model._meta.label, row.pk, before, after))
    return done


def take_back(followed: Iterable[Followed]) -> None:
    """A row that somebody has altered since is left as they have it."""
    for each in followed:
        model = apps.get_model(each.table)
        row = model._default_manager.filter(pk=each.pk).first()
        if row is not None and _is_as_left(row, each):
            if each.before is None:
                row.delete()
            else:
                _write(followers()[model], row, each.before)


def foreseen(row: M, successions: Iterable[Succession], taken_back: Iterable[Followed]) -> M:
    """An unsaved copy of a row, as a change will leave it."""
    row, table = copy(row), followers()[type(row)]
    for each in taken_back:
        if (each.table, each.pk) == (row._meta.label, row.pk) and _is_as_left(row, each):
            vars(row).update(each.before or {})
    for succession in successions:
        vars(row).update(table.values(row, succession))
    return row


def _is_as_left(row: Model, followed: Followed) -> bool:
    return all(getattr(row, name) == value for name, value in followed.after.items())


def follow_move(source: Package, target: Package, keys: list[int]) -> None:
    for table in followers().values():
        if table.moved:
            table.moved(source, target, keys)


def _write(table: Follows, row: Model, values: Values) -> bool:
    """False if the table has such a row already, as when somebody watches both terms of a merge."""
    for name, value in values.items():
        setattr(row, name, value)
    with suppress(IntegrityError):
        with transaction.atomic():
            table.save(row)
        return True
    return False
