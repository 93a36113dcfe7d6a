"""The full-text index over `SearchText`, which Django can't declare for SQLite."""

from typing import Any

from django.db import DatabaseError, connections, transaction

TABLE = "packages_app_searchtext"

_SQLITE = [
    f"""CREATE VIRTUAL TABLE IF NOT EXISTS search_index
        USING fts5(names, body, content='{TABLE}', content_rowid='version_id', detail=column, columnsize=0)""",
    f"""CREATE TRIGGER IF NOT EXISTS search_index_add AFTER INSERT ON {TABLE} BEGIN
        INSERT INTO search_index(rowid, names, body) VALUES (new.version_id, new.names, new.body); END""",
    f"""CREATE TRIGGER IF NOT EXISTS search_index_remove AFTER DELETE ON {TABLE} BEGIN
        INSERT INTO search_index(search_index, rowid, names, body)
        VALUES ('delete', old.version_id, old.names, old.body);
        END""",
]
_POSTGRESQL = [
    f"CREATE INDEX IF NOT EXISTS search_names ON {TABLE} USING gin (to_tsvector('simple', names))",
    f"CREATE INDEX IF NOT EXISTS search_words ON {TABLE} USING gin (to_tsvector('simple', names || ' ' || body))",
]


def create_fulltext_index(using: str, **_: Any) -> None:
    """Runs after every migration, because SQLite drops a table's triggers when Django alters it."""
    connection = connections[using]
    if TABLE in connection.introspection.table_names():
        with connection.cursor() as cursor:
            for statement in _SQLITE if connection.vendor == "sqlite" else _POSTGRESQL:
                cursor.execute(statement)


def is_intact() -> bool:
    """PostgreSQL keeps its own. On SQLite, saves wait while this runs."""
    try:
        _command("search_index, rank", "'integrity-check', 1")
    except DatabaseError as error:
        if "malformed" not in str(error):
            raise
        return False
    return True


def rebuild() -> None:
    create_fulltext_index("default")
    _command("search_index", "'rebuild'")


def _command(columns: str, values: str) -> None:
    if (connection := connections["default"]).vendor == "sqlite":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"INSERT INTO search_index({columns}) VALUES ({values})")
