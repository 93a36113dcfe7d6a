"""Small writes that don't wait for SQLite's one writer.

If that is busy, the write goes to a file in the home, from which a chore takes it to the database. Until then only
`find` sees it. On PostgreSQL, and within a transaction, rows are simply written.
"""

import json
import os
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from django.apps import apps
from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import IntegrityError
from django.db.models import CharField, Model

from packages_app.models.prepared import Prepared
from packages_app.storage.named_locks import file_lock
from packages_app.storage.sqlite_writer import WriterBusy, without_long_waits

Row = TypeVar("Row", bound=Model)


class _RowWrite(NamedTuple):
    model: str
    pk: str
    action: Literal["create", "update", "delete"]
    fields: dict[str, Any]


def create(row: Model) -> None:
    """For a row with a random key."""
    fields = {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}
    _write(_RowWrite(row._meta.label, str(row.pk), "create", fields))


def update(row: Model, **fields: object) -> bool:
    """Also sets the fields of `row`. False if it has been deleted."""
    vars(row).update(fields)
    return _write(_RowWrite(row._meta.label, str(row.pk), "update", fields))


def delete(model: type[Model], pk: object) -> None:
    _write(_RowWrite(model._meta.label, str(pk), "delete", {}))


def find(model: type[Row], pk: object) -> Row | None:
    """The row as it will be."""
    # In this order, since the file goes only once the database has the row.
    write = _read(_file(model._meta.label, str(pk)))
    if write is None:
        is_text = isinstance(model._meta.pk, CharField)
        return next(iter(_with_text_keys(model)([str(pk)]) if is_text else model._base_manager.filter(pk=pk)), None)
    if write.action == "create":
        return model(**_values(write))
    if write.action == "update" and (row := model._base_manager.filter(pk=pk).first()):
        vars(row).update(_values(write))
        return row
    return None


@cache
def _with_text_keys(model: type[Model]) -> Prepared:
    """Each request of a member reads its session."""
    return Prepared(lambda keys: model._base_manager.filter(pk__among=keys))


def waiting_keys(model: type[Model]) -> list[str]:
    return [write.pk for file in _folder().glob(f"{model._meta.label}-*") if (write := _read(file))]


def store_deferred_rows() -> None:
    with suppress(WriterBusy):
        for file in list(_folder().glob("*-*")):
            if write := _read(file):
                # What the row belongs to has been deleted meanwhile.
                with suppress(IntegrityError), without_long_waits():
                    _apply(write)
                with file_lock("deferred"):
                    if _read(file) == write:
                        file.unlink()


def _write(write: _RowWrite) -> bool:
    file = _file(write.model, write.pk)
    # A write mustn't overtake an earlier one of the same row.
    if not file.exists():
        with suppress(WriterBusy), without_long_waits():
            return _apply(write)
    with file_lock("deferred"):
        if write.action == "update":
            if find(apps.get_model(write.model), write.pk) is None:
                return False
            if earlier := _read(file):
                write = earlier._replace(fields=earlier.fields | write.fields)
        _folder().mkdir(mode=0o700, exist_ok=True)
        with (_folder() / "draft").open("w") as draft:
            json.dump(write, draft, cls=DjangoJSONEncoder)
            draft.flush()
            os.fsync(draft.fileno())
        Path(draft.name).replace(file)
    return True


def _apply(write: _RowWrite) -> bool:
    """Doing it twice does no harm."""
    rows = apps.get_model(write.model)._base_manager
    row, values = rows.filter(pk=write.pk), _values(write)
    if write.action == "delete":
        return bool(row.delete()[0])
    if write.action == "create" and not row.exists():
        return bool(rows.create(**values))
    return bool(row.update(**values))


def _values(write: _RowWrite) -> dict[str, Any]:
    fields = {field.attname: field for field in apps.get_model(write.model)._meta.concrete_fields}
    return {name: fields[name].to_python(value) for name, value in write.fields.items() if name in fields}


def _read(file: Path) -> _RowWrite | None:
    try:
        return _RowWrite(*json.loads(file.read_bytes()))
    except FileNotFoundError:
        return None


def _file(model: str, pk: str) -> Path:
    return _folder() / f"{model}-{sha256(ascii(pk).encode()).hexdigest()}"


def _folder() -> Path:
    return Path(settings.WIKINT_HOME, "deferred")
