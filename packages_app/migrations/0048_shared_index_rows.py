from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import packages_app.models.fields
from packages_app.storage.pages import stored_forms

SPAN = "version_id", "since", "until"


def remade(name: str, related_name: str, unique: list[str], fields: dict[str, Any], indexes: dict[str, list[str]]) -> list[Any]:
    """Django can't alter a primary key of several columns, so the rows wait in another table."""
    table, columns = f"packages_app_{name.lower()}", ", ".join(f'"{each}"' for each in ("version_id", *fields))
    version = packages_app.models.fields.CountsFor(
        from_fields=["version_id"],
        on_delete=django.db.models.deletion.DO_NOTHING,
        related_name=related_name,
        to="packages_app.pageversion",
        to_fields=["shares"],
    )
    key = models.CompositePrimaryKey(
        "version_id", *unique, "since", blank=True, editable=False, primary_key=True, serialize=False
    )
    put_back = f"INSERT INTO {table} ({columns}) SELECT {columns} FROM old_rows", "DROP TABLE old_rows"
    for_each_version = f"""SELECT v.id AS version_id, {", ".join(f'r."{each}"' for each in fields)}
        FROM {table} r JOIN packages_app_pageversion v ON {packages_app.models.fields.counts_for("r", "v")}"""
    return [
        migrations.RunSQL(f"CREATE TEMPORARY TABLE old_rows AS SELECT {columns} FROM {table}", put_back),
        migrations.DeleteModel(name),
        migrations.CreateModel(
            name,
            [
                ("pk", key),
                ("version_id", models.BigIntegerField()),
                *fields.items(),
                ("since", models.BigIntegerField(db_default=0)),
                ("until", models.BigIntegerField(null=True)),
                ("version", version),
            ],
            {"indexes": [models.Index(fields=[*own, *SPAN], name=called) for called, own in indexes.items()]},
        ),
        migrations.RunSQL(put_back, f"CREATE TEMPORARY TABLE old_rows AS {for_each_version}"),
    ]


def make_whole(apps: Any, schema_editor: Any) -> None:
    """The newest first, so that each base is whole by then."""
    versions, texts = apps.get_model("packages_app", "PageVersion").objects, apps.get_model("reversion", "Version").objects
    found = versions.filter(stored__format=stored_forms.DIFFERENCE).order_by("-pk")
    for pk, page, stored, data in list(found.values_list("pk", "page", "stored", "stored__serialized_data")):
        whole = stored_forms.whole(page, stored_forms.read({pk: data})[pk])
        texts.filter(pk=stored).update(format="json", serialized_data=whole)


class Migration(migrations.Migration):
    dependencies = [("packages_app", "0047_iris_by_number")]

    operations = [
        migrations.AddField("pageversion", "shares", models.BigIntegerField(null=True)),
        migrations.AddIndex(
            "pageversion",
            models.Index(packages_app.models.fields.RowsUnder("shares", "id"), models.F("id"), name="versions_by_rows"),
        ),
        *remade(
            "Mention",
            "mentions",
            ["key"],
            {"key": models.BigIntegerField(), "uses": models.SmallIntegerField(), "kinds": models.SmallIntegerField()},
            {"mentions_of_a_term": ["key", "uses"]},
        ),
        *remade(
            "Link",
            "links",
            ["relation", "target"],
            {"relation": models.BigIntegerField(), "target": models.BigIntegerField()},
            {"links_to_a_term": ["relation", "target"]},
        ),
        *remade(
            "Trigger",
            "+",
            ["key", "detail"],
            {"key": models.BigIntegerField(), "detail": models.TextField()},
            {"triggers_by_key": ["key", "detail"]},
        ),
        *remade(
            "Name",
            "names",
            ["key"],
            {"key": models.BigIntegerField(), "folded": models.CharField(db_index=True, max_length=200)},
            {},
        ),
        migrations.RunPython(migrations.RunPython.noop, make_whole),
    ]
