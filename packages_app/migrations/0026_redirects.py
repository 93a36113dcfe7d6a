from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def date_redirects(apps: Any, schema_editor: Any) -> None:
    """A row had no direction and no time: whichever of its terms was out of use led to the other."""
    versions = apps.get_model("packages_app", "PageVersion").objects.filter(since__isnull=False).order_by("since")
    for row in list(apps.get_model("packages_app", "Redirect").objects.all()):
        old, new = (list(versions.filter(package=row.package_id, key=key)) for key in (row.old_key, row.new_key))
        (left, is_back), (_, is_heir_there) = _last_use(old), _last_use(new)
        row.since, row.kind = left, "rename" if new and new[0].since == left else "merge"
        if is_back:
            row.until = max(left, old[-1].since)
        row.save()
        if is_back and row.kind == "rename" and new and not is_heir_there:
            row.old, row.old_key, row.new, row.new_key = row.new, row.new_key, row.old, row.old_key
            row.pk, row.since, row.until = None, new[-1].since, None
            row.save()


def _last_use(versions: list[Any]) -> tuple[int, bool]:
    """The change that last took a term out of use, and whether it is in use now."""
    left, is_used = 0, False
    for version in versions:
        was_used, is_used = is_used, version.size > 0 and not version.deprecated
        if was_used and not is_used:
            left = version.since
    return left, is_used


def recall_names(apps: Any, schema_editor: Any) -> None:
    former = apps.get_model("packages_app", "FormerName").objects
    records = apps.get_model("packages_app", "Record").objects.filter(action="package renamed", package__isnull=False)
    for record in records.order_by("pk"):
        former.create(name=record.detail.partition(" → ")[0], package_id=record.package_id)


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0025_kept_files"),
    ]

    operations = [
        migrations.AddField(
            model_name="redirect",
            name="followed",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="redirect",
            name="kind",
            field=models.CharField(
                choices=[("rename", "Rename"), ("merge", "Merge"), ("deprecation", "Deprecation")],
                default="rename",
                max_length=12,
            ),
        ),
        migrations.AddField(
            model_name="redirect",
            name="since",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="redirect",
            name="until",
            field=models.BigIntegerField(null=True),
        ),
        migrations.AddField(model_name="savedquery", name="follows", field=models.BigIntegerField(null=True)),
        migrations.AddField(model_name="earlierquery", name="follows", field=models.BigIntegerField(null=True)),
        migrations.CreateModel(
            name="FormerName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(db_index=True, max_length=100)),
                (
                    "ontology",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="packages_app.ontology",
                    ),
                ),
                (
                    "package",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="packages_app.package",
                    ),
                ),
            ],
        ),
        migrations.RunPython(date_redirects, migrations.RunPython.noop),
        migrations.RunPython(recall_names, migrations.RunPython.noop),
    ]
