"""A whole site in one file, which either database can take in. docs/operating.md has the format."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

import msgspec
from django.apps import apps
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from packages_app.jobs.stored_files import files_in, folders_in
from packages_app.models import Clock, fulltext
from packages_app.models.bulk import insert
from packages_app.models.read_transaction import read_transaction
from reasoner.errors import InputError

FORMAT = 1
MANIFEST = "manifest.json"
ROWS_A_LINE = 2000
# The folders of the storage with files that unfinished jobs and previews need.
FOLDERS = ("uploads", "previews")
_SPELLED_AS_TEXT = (models.DateTimeField, models.DateField, models.UUIDField, models.BinaryField)


class Manifest(msgspec.Struct):
    format: int
    wikint: str
    time: str
    migrations: list[tuple[str, str]]
    columns: dict[str, list[str]]
    rows: dict[str, int]


def back_up(path: Path) -> Manifest:
    """Of one moment, while others write. The file gets its name only when it is whole and on the disk."""
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}.", delete=False) as draft:
        try:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, read_transaction():
                manifest = _write_tables(archive)
                _write_files(archive)
                archive.writestr(MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
            draft.flush()
            os.fsync(draft.fileno())
            Path(draft.name).replace(path)
        finally:
            Path(draft.name).unlink(missing_ok=True)
    return manifest


def _write_tables(archive: zipfile.ZipFile) -> Manifest:
    loader = MigrationLoader(connection)
    applied = sorted(loader.applied_migrations)
    manifest = Manifest(FORMAT, version("wikint"), timezone.now().isoformat(timespec="seconds"), applied, {}, {})
    for model in _models_after(loader, applied):
        table, fields = model._meta.db_table, model._meta.local_concrete_fields
        manifest.columns[table], manifest.rows[table] = [field.column for field in fields], 0
        rows = model._base_manager.order_by().values_list(*map(_backed_up, fields)).iterator(ROWS_A_LINE)
        with archive.open(f"tables/{table}.jsonl", "w", force_zip64=True) as entry:
            while some := list(islice(rows, ROWS_A_LINE)):
                entry.write(_encoded(some) + b"\n")
                manifest.rows[table] += len(some)
    return manifest


def _backed_up(field: Any) -> Any:
    """The generation stays behind, since no trigger would keep it true while the copy is restored."""
    is_generation = field.model._meta.db_table == Clock._meta.db_table and field.column.endswith("generation")
    return models.Value(None, models.CharField()) if is_generation else field.attname


def _encoded(rows: list[Any]) -> bytes:
    try:
        return msgspec.json.encode(rows)
    except UnicodeEncodeError:  # Half of a surrogate pair, which a JSON column can hold.
        return json.dumps(msgspec.to_builtins(rows)).encode()


def _write_files(archive: zipfile.ZipFile) -> None:
    # The key in force. With WIKINT_SECRET_KEY, the home has none, or one that is out of use.
    archive.writestr("files/secret-key", settings.SECRET_KEY)
    for name in (name for top in FOLDERS for folder in folders_in(top) for name in files_in(folder)):
        # Its job may have just ended.
        with (
            suppress(FileNotFoundError),
            default_storage.open(name) as file,
            archive.open(f"files/{name}", "w", force_zip64=True) as entry,
        ):
            shutil.copyfileobj(file, entry)


def _models_after(loader: MigrationLoader, migrations: list[tuple[str, str]]) -> list[Any]:
    """As these migrations leave them, which for an older site is not as the code has them."""
    require_known(loader, migrations)
    state = loader.project_state([each for each in migrations if each in loader.graph])
    return list(state.apps.get_models(include_auto_created=True))


def require_known(loader: MigrationLoader, migrations: list[tuple[str, str]]) -> None:
    known = {*loader.graph.nodes, *(old for squashed in loader.replacements.values() for old in squashed.replaces)}
    if unknown := [name for app, name in migrations if (app, name) not in known]:
        raise InputError(f"This data comes from a newer Wikint (migration {unknown[0]}). Install that version.")


def restore(path: Path) -> Manifest:
    """Into a site without accounts or changes. All rows go in in one transaction, so after a failure it is empty."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _manifest_of(archive)
            tables = _models_after(MigrationLoader(None), manifest.migrations)
            _clear_unused_site()
            _make_tables(manifest.migrations)
            fulltext.create_fulltext_index("default")
            with transaction.atomic(), connection.cursor() as cursor:
                for model in tables:
                    _read_table(archive, manifest, model)
                for statement in connection.ops.sequence_reset_sql(no_style(), tables):
                    cursor.execute(statement)
                _read_files(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, json.JSONDecodeError, msgspec.DecodeError) as error:
        raise InputError(f"this is no whole backup of Wikint: {error}", source=str(path)) from error
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    return manifest


def _manifest_of(archive: zipfile.ZipFile) -> Manifest:
    fields = msgspec.json.decode(archive.read(MANIFEST), type=dict[str, Any])
    if fields["format"] != FORMAT:
        raise InputError(f"This backup comes from a newer Wikint ({fields.get('wikint')}). Install that version.")
    return msgspec.convert(fields, Manifest)


def _clear_unused_site() -> None:
    """Any command sets a site up, and its tables may be newer than the backup's."""
    present = set(connection.introspection.table_names())
    tables = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    with connection.cursor() as cursor:
        for table in sorted(present & {"auth_user", Clock._meta.db_table}):
            cursor.execute(f"SELECT 1 FROM {table} {'WHERE number > 0' * (table != 'auth_user')} LIMIT 1")
            if cursor.fetchone():
                raise InputError("This site has data already. Restore into a new WIKINT_HOME, or an empty database.")
    with connection.schema_editor() as editor:
        for table in sorted(present & {*tables, "search_index", "django_migrations"}):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})


def _make_tables(migrations: list[tuple[str, str]]) -> None:
    executor = MigrationExecutor(connection)
    leaves = executor.loader.graph.leaf_nodes()
    plan = [step for step in executor.migration_plan(leaves) if (step[0].app_label, step[0].name) in migrations]
    executor.migrate(leaves, plan)


def _read_table(archive: zipfile.ZipFile, manifest: Manifest, model: Any) -> None:
    table, count = model._meta.db_table, 0
    fields = {field.column: field for field in model._meta.local_concrete_fields}
    converters = list(_converters([fields[column] for column in manifest.columns[table]]))
    with archive.open(f"tables/{table}.jsonl") as entry:
        for line in entry:
            rows = json.loads(line)
            for place, convert in converters:
                for row in rows:
                    row[place] = convert(row[place])
            insert(model, " ".join(manifest.columns[table]), rows)
            count += len(rows)
    if count != manifest.rows[table]:
        raise EOFError(f"{table} has {count:,} of its {manifest.rows[table]:,} rows")


def _converters(fields: list[Any]) -> Iterator[tuple[int, Callable[[Any], Any]]]:
    def converter(field: Any) -> Callable[[Any], Any]:
        if isinstance(field, models.JSONField):
            return lambda value: None if value is None and field.null else connection.ops.adapt_json_value(value, None)
        return lambda value: field.get_db_prep_save(field.to_python(value), connection)

    for place, field in enumerate(fields):
        if isinstance(field.target_field if field.is_relation else field, (*_SPELLED_AS_TEXT, models.JSONField)):
            yield place, converter(field)


def _read_files(archive: zipfile.ZipFile) -> None:
    for name in archive.namelist():
        match name.split("/"):
            case ["files", "secret-key"]:
                target = settings.WIKINT_HOME / "secret-key"
                target.touch(mode=0o600)
                target.write_bytes(archive.read(name))
            case ["files", folder, job, number] if folder in FOLDERS and job.replace("-", "").isalnum():
                default_storage.save(f"{folder}/{job}/{int(number)}", ContentFile(archive.read(name)))
