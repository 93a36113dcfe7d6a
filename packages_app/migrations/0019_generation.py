from typing import Any

from django.db import migrations, models

from packages_app.models.generation import drop_triggers


def drop(apps: Any, editor: Any) -> None:
    drop_triggers(editor.connection.alias)


class Migration(migrations.Migration):
    dependencies = [
        ("packages_app", "0018_ontology_packages"),
    ]

    operations = [
        migrations.AddField(
            model_name="clock",
            name="generation",
            field=models.CharField(max_length=32, null=True),
        ),
        migrations.RunPython(migrations.RunPython.noop, drop),
    ]
